if(NOT SYMNMF_USE_MPI)
  message(FATAL_ERROR "The tests run on several processes, and so need SYMNMF_USE_MPI.")
endif()
find_package(GTest REQUIRED)

# Lets Open MPI start as root, with more processes than cores and without ssh.
file(STRINGS support/mpi.env mpi_environment REGEX "^[A-Z]")

add_library(symnmf_test_main STATIC support/main.cpp)
symnmf_configure_target(symnmf_test_main)
target_include_directories(symnmf_test_main PUBLIC ${CMAKE_CURRENT_SOURCE_DIR} ${PROJECT_SOURCE_DIR}/src)
target_compile_definitions(symnmf_test_main PRIVATE SYMNMF_TESTS_FOLDER="${CMAKE_CURRENT_SOURCE_DIR}")
target_link_libraries(symnmf_test_main PUBLIC GTest::gtest GTest::gmock symnmf_mpi)

# symnmf_add_tests(LAYER PROCESSES...) runs tests/LAYER/*.cpp on each number of processes.
function(symnmf_add_tests layer)
  file(GLOB_RECURSE sources CONFIGURE_DEPENDS ${layer}/*.cpp)
  add_executable(${layer}_test ${sources})
  symnmf_configure_target(${layer}_test)
  symnmf_compile_by_folder(${layer}_test)
  # Test bodies are short, and compile in half the time at this level.
  target_compile_options(${layer}_test PRIVATE $<$<CONFIG:Release>:-O1>)
  symnmf_spare_from_sanitizers(${layer}_test)
  target_compile_definitions(${layer}_test PRIVATE $<$<BOOL:${SYMNMF_SANITIZER}>:SYMNMF_SANITIZED>)
  target_link_libraries(${layer}_test PRIVATE symnmf_test_main symnmf_${layer})
  foreach(processes ${ARGN})
    add_test(NAME ${layer}.np${processes}
      COMMAND ${MPIEXEC_EXECUTABLE} ${MPIEXEC_NUMPROC_FLAG} ${processes} $<TARGET_FILE:${layer}_test>)
    set_tests_properties(${layer}.np${processes} PROPERTIES
      ENVIRONMENT "${mpi_environment}" PROCESSORS ${processes} TIMEOUT 900)
  endforeach()
endfunction()

include(packaging/examples.cmake)
add_example(teams symnmf::symnmf)
add_test(NAME docs.teams
  COMMAND ${MPIEXEC_EXECUTABLE} ${MPIEXEC_NUMPROC_FLAG} 3 $<TARGET_FILE:example_teams>)
set_tests_properties(docs.teams PROPERTIES ENVIRONMENT "${mpi_environment}" PROCESSORS 3)
add_example(alone symnmf::serial)
add_test(NAME docs.alone COMMAND example_alone)

symnmf_add_tests(comm 1 2 3 4 6)
symnmf_add_tests(kernels 1)
target_link_libraries(kernels_test PRIVATE symnmf_matrix)  # For the shared fixtures.
symnmf_add_tests(matrix 1 2 3 5)
symnmf_add_tests(solver 1 2 3 4 5)
# For the test of failed allocations; _Znwm is operator new.
target_link_options(solver_test PRIVATE LINKER:--wrap=malloc,--wrap=aligned_alloc,--wrap=_Znwm)
symnmf_add_tests(similarity 1 2 3)
target_link_libraries(similarity_test PRIVATE symnmf_generators)
symnmf_add_tests(graph 1 2 3)
symnmf_add_tests(cluster 1 2 3)
symnmf_add_tests(job 1 2 3)
if(SYMNMF_BUILD_PROGRAM)
  symnmf_add_tests(io 1 2 3)
  add_example(files symnmf::io)
  add_example(job symnmf::io)
  add_subdirectory(cli)

  add_executable(text_speed EXCLUDE_FROM_ALL bench/text_speed.cpp)
  symnmf_configure_target(text_speed)
  target_include_directories(text_speed PRIVATE ${PROJECT_SOURCE_DIR}/src)
  target_link_libraries(text_speed PRIVATE symnmf_io)

  # Keeps the fuzzers' harness compiling, and known to clang-tidy, where they aren't built.
  add_library(fuzz_harness OBJECT fuzz/harness.cpp)
  symnmf_configure_target(fuzz_harness)
  target_include_directories(fuzz_harness PRIVATE ${PROJECT_SOURCE_DIR}/src ${PROJECT_SOURCE_DIR}/src/cli)
  target_link_libraries(fuzz_harness PRIVATE symnmf_io)
endif()
