# One libFuzzer target for each parser of this project; fuzz.py builds and runs them. The parsers are
# compiled again here, with coverage and sanitizers, so the rest of the build needs neither.
set(patterns text/* comm/* host/resources kernels/buffer kernels/threads matrix/redistribute matrix/missing
  matrix/assembly matrix/id_set matrix/name_list matrix/symmetrize
  io/disk io/file io/formats io/read_table io/review io/text/* io/binary/* io/graphs/*
  cli/options/config_file)
list(TRANSFORM patterns REPLACE ".+" "${PROJECT_SOURCE_DIR}/src/\\0.cpp")
file(GLOB parser_sources CONFIGURE_DEPENDS ${patterns})

add_library(fuzzed_parsers STATIC ${parser_sources} harness.cpp)
symnmf_configure_target(fuzzed_parsers)
target_include_directories(fuzzed_parsers PUBLIC ${PROJECT_SOURCE_DIR}/include ${PROJECT_SOURCE_DIR}/src
  ${PROJECT_SOURCE_DIR}/src/cli)
target_link_libraries(fuzzed_parsers PUBLIC
  fmt::fmt OpenMP::OpenMP_CXX Eigen3::Eigen ZLIB::ZLIB PkgConfig::libzip EXPAT::EXPAT
  FastFloat::fast_float)
target_compile_definitions(fuzzed_parsers PUBLIC _GLIBCXX_ASSERTIONS SYMNMF_NO_MPI)
set(sanitizers -fsanitize=fuzzer,address,undefined -fno-sanitize-recover=all)
target_compile_options(fuzzed_parsers PUBLIC -O1 -g1 -ffunction-sections -fdata-sections ${sanitizers})
# Dropping unused functions drops their links to the other layers too.
target_link_options(fuzzed_parsers PUBLIC ${sanitizers} LINKER:--gc-sections,-z,start-stop-gc)

foreach(parser matrix_market table edge_list pajek gml graphml metis konect xlsx truth npy matlab5 config)
  file(CONFIGURE OUTPUT ${parser}.cpp CONTENT [[
#include "harness.hpp"
extern "C" int LLVMFuzzerTestOneInput(const char* data, std::size_t size) {
  return symnmf::fuzz::run(symnmf::fuzz::@parser@, {data, size});
}
]] @ONLY)
  add_executable(fuzz_${parser} ${CMAKE_CURRENT_BINARY_DIR}/${parser}.cpp)
  target_include_directories(fuzz_${parser} PRIVATE ${CMAKE_CURRENT_SOURCE_DIR})
  target_link_libraries(fuzz_${parser} PRIVATE fuzzed_parsers)
endforeach()
