cmake_minimum_required(VERSION 3.21)
# FindHDF5 needs the C language.
project(symnmf VERSION 1.1.0 LANGUAGES C CXX
  DESCRIPTION "Symmetric nonnegative matrix factorization on distributed memory")

option(SYMNMF_BUILD_PROGRAM "Build the file formats and the program (HDF5, Boost)" ${PROJECT_IS_TOP_LEVEL})
option(SYMNMF_INSTALL "Make the install rules and the package" ${PROJECT_IS_TOP_LEVEL})
option(SYMNMF_BUILD_TESTS "Build the tests and benchmarks (GoogleTest)" OFF)
option(SYMNMF_BUILD_SIMULATION "Build the solver for a simulated cluster (SimGrid)" OFF)
option(SYMNMF_BUILD_FUZZERS "Build the libFuzzer targets (clang)" OFF)
option(SYMNMF_BUILD_PYTHON "Build the Python package (nanobind)" OFF)
option(SYMNMF_USE_MPI "Run on several processes through MPI" ON)
option(SYMNMF_USE_PTSCOTCH "Use PT-Scotch, if it is found, for convert --reorder" ON)
option(SYMNMF_UNITY_BUILD "Compile each folder as one unit, which is faster from scratch" ON)
option(SYMNMF_WARNINGS_AS_ERRORS "Fail on compiler warnings" OFF)

if(PROJECT_IS_TOP_LEVEL AND NOT CMAKE_BUILD_TYPE)
  set(CMAKE_BUILD_TYPE Release CACHE STRING "Build type" FORCE)
endif()
set(CMAKE_CXX_EXTENSIONS OFF)
set(CMAKE_EXPORT_COMPILE_COMMANDS ON)

include(cmake/dependencies.cmake)
include(cmake/layers.cmake)
include(cmake/library.cmake)
include(cmake/notices.cmake)

add_subdirectory(src)

if(SYMNMF_BUILD_SIMULATION)
  add_subdirectory(tests/simgrid)
endif()

if(SYMNMF_INSTALL)
  include(cmake/install.cmake)
  if(PROJECT_IS_TOP_LEVEL)
    include(cmake/package.cmake)
  endif()
endif()

if(SYMNMF_BUILD_TESTS)
  enable_testing()
  add_subdirectory(tests)
endif()
if(SYMNMF_BUILD_FUZZERS)
  add_subdirectory(tests/fuzz)
endif()
