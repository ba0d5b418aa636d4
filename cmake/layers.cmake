# Gives a target of this project its language level, warnings and private headers.
function(symnmf_configure_target target)
  target_compile_features(${target} PUBLIC cxx_std_20)
  target_include_directories(${target} PRIVATE ${PROJECT_SOURCE_DIR}/src)
  target_compile_definitions(${target} PRIVATE EIGEN_DONT_PARALLELIZE)
  # GCC 12 sees an overlap in "a" + std::string where there is none.
  target_compile_options(${target} PRIVATE $<$<CXX_COMPILER_ID:GNU>:-Wno-restrict>)
  target_compile_options(${target} PRIVATE -Wall -Wextra -Wshadow
    $<$<BOOL:${SYMNMF_WARNINGS_AS_ERRORS}>:-Werror>)
endfunction()

# symnmf_add_layer(NAME LINKS...) builds all of src/NAME as the library symnmf_NAME.
function(symnmf_add_layer name)
  file(GLOB_RECURSE sources CONFIGURE_DEPENDS ${PROJECT_SOURCE_DIR}/src/${name}/*.cpp)
  list(FILTER sources EXCLUDE REGEX "/main\\.cpp$")
  if(NOT sources)
    add_library(symnmf_${name} INTERFACE)
    target_link_libraries(symnmf_${name} INTERFACE ${ARGN})
    return()
  endif()
  add_library(symnmf_${name} STATIC ${sources})
  symnmf_configure_target(symnmf_${name})
  set_target_properties(symnmf_${name} PROPERTIES POSITION_INDEPENDENT_CODE ON)
  target_include_directories(symnmf_${name} PUBLIC $<BUILD_INTERFACE:${PROJECT_SOURCE_DIR}/include>)
  target_link_libraries(symnmf_${name} PUBLIC ${ARGN})
endfunction()
