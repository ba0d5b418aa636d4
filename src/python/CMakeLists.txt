# The extension sees only the public headers.
nanobind_add_module(_core NB_SUPPRESS_WARNINGS
  binding/module.cpp binding/mpi4py_transport.cpp binding/options.cpp)
symnmf_configure_target(_core)
symnmf_compile_by_folder(_core)
target_include_directories(_core PRIVATE binding)
target_compile_definitions(_core PRIVATE SYMNMF_VERSION="${PROJECT_VERSION}")
target_link_libraries(_core PRIVATE symnmf::serial fmt::fmt)
target_link_options(_core PRIVATE LINKER:--exclude-libs,ALL)
set_target_properties(_core PROPERTIES INSTALL_RPATH $ORIGIN/libs)
install(TARGETS _core DESTINATION symnmf)

# A wheel carries the shared libraries that a system with Python may lack.
install(CODE [[
  file(GET_RUNTIME_DEPENDENCIES MODULES $<TARGET_FILE:_core> RESOLVED_DEPENDENCIES_VAR libraries
    PRE_INCLUDE_REGEXES "^lib(hwy|fmt|g?omp)" PRE_EXCLUDE_REGEXES ".")
  set(folder ${CMAKE_INSTALL_PREFIX}/symnmf/libs)
  file(MAKE_DIRECTORY ${folder})
  foreach(library ${libraries})
    cmake_path(GET library FILENAME name)
    file(COPY_FILE ${library} ${folder}/${name})
  endforeach()
]])

# nanobind's notice lies beside its package, and robin-map has its own at the top of each header.
get_filename_component(nanobind_home ${nanobind_DIR} DIRECTORY)
file(GLOB_RECURSE SYMNMF_NOTICE_nanobind ${nanobind_home}-*.dist-info/LICENSE)
file(READ ${nanobind_home}/ext/robin_map/include/tsl/robin_map.h header LIMIT 4000)
string(REGEX REPLACE "\\*/.*" "*/\n" header "${header}")
set(SYMNMF_NOTICE_robin-map ${CMAKE_CURRENT_BINARY_DIR}/robin-map.txt)
file(WRITE ${SYMNMF_NOTICE_robin-map} "${header}")
symnmf_install_notices(symnmf/notices eigen highway fmt libgomp nanobind robin-map)
