# Gives a target of this project its language level and warnings.
function(symnmf_configure_target target)
  target_compile_features(${target} PUBLIC cxx_std_20)
  target_compile_definitions(${target} PRIVATE EIGEN_DONT_PARALLELIZE)
  # GCC 12 sees an overlap in "a" + std::string where there is none.
  target_compile_options(${target} PRIVATE $<$<CXX_COMPILER_ID:GNU>:-Wno-restrict>)
  # In a folder's unit, it takes each source file for a header.
  target_compile_options(${target} PRIVATE $<$<CXX_COMPILER_ID:GNU>:-Wno-subobject-linkage>)
  target_compile_options(${target} PRIVATE -Wall -Wextra -Wshadow
    $<$<BOOL:${SYMNMF_WARNINGS_AS_ERRORS}>:-Werror>)
endfunction()

string(TOUPPER "CMAKE_CXX_FLAGS_${CMAKE_BUILD_TYPE}" flags_of_type)
string(REGEX MATCH -fsanitize=address SYMNMF_SANITIZER "${CMAKE_CXX_FLAGS} ${${flags_of_type}}")

# For a target whose time goes to Eigen's own loops, which the sanitizers slow twentyfold.
function(symnmf_spare_from_sanitizers target)
  if(SYMNMF_SANITIZER)
    target_compile_options(${target} PRIVATE -O1 -fno-sanitize=all)
  endif()
endfunction()

# Compiles the sources of each folder as one unit, since most of the time of a small file goes to
# its headers. A file that Highway includes again for each instruction set stays by itself.
function(symnmf_compile_by_folder target)
  set_target_properties(${target} PROPERTIES
    UNITY_BUILD ${SYMNMF_UNITY_BUILD} UNITY_BUILD_MODE GROUP)
  get_target_property(sources ${target} SOURCES)
  foreach(source ${sources})
    file(STRINGS ${source} repeats REGEX "hwy/foreach_target\\.h" LIMIT_COUNT 1)
    cmake_path(GET source PARENT_PATH folder)
    cmake_path(GET folder FILENAME group)
    if(group AND NOT repeats)
      set_source_files_properties(${source} PROPERTIES UNITY_GROUP ${group})
    endif()
  endforeach()
endfunction()

# symnmf_add_layer(NAME LINKS...) builds all of src/NAME as the library symnmf_NAME. The program
# sees only its own folder and the public headers. Only the layers that call MPI see mpi.h.
function(symnmf_add_layer name)
  file(GLOB_RECURSE sources CONFIGURE_DEPENDS ${PROJECT_SOURCE_DIR}/src/${name}/*.cpp)
  list(FILTER sources EXCLUDE REGEX "/main\\.cpp$")
  add_library(symnmf_${name} STATIC ${sources})
  symnmf_configure_target(symnmf_${name})
  symnmf_compile_by_folder(symnmf_${name})
  # An archive need not wait for those that it links.
  set_target_properties(symnmf_${name} PROPERTIES
    POSITION_INDEPENDENT_CODE ON OPTIMIZE_DEPENDENCIES ON)
  target_include_directories(symnmf_${name} PUBLIC $<BUILD_INTERFACE:${PROJECT_SOURCE_DIR}/include>)
  target_link_libraries(symnmf_${name} PUBLIC ${ARGN})
  target_include_directories(symnmf_${name} PRIVATE
    ${PROJECT_SOURCE_DIR}/src$<$<STREQUAL:${name},cli>:/cli>)
  if(NOT name MATCHES "^(mpi|ordering)$")
    target_compile_definitions(symnmf_${name} PRIVATE SYMNMF_NO_MPI)
  endif()
endfunction()
