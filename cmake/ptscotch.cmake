# Makes the target symnmf_ptscotch if a PT-Scotch 7 that suits is there. Debian ships no CMake
# package for it.
find_path(PTSCOTCH_INCLUDE_DIR ptscotch.h PATH_SUFFIXES scotch)
find_library(PTSCOTCH_LIBRARY ptscotch)
find_library(PTSCOTCH_ERROR_LIBRARY ptscotcherr)
find_library(SCOTCH_LIBRARY scotch)

macro(symnmf_go_without_ptscotch reason)
  message(NOTICE "${reason}, so `convert --reorder graph` will be missing.")
  return()
endmacro()

if(PTSCOTCH_INCLUDE_DIR AND PTSCOTCH_LIBRARY AND PTSCOTCH_ERROR_LIBRARY AND SCOTCH_LIBRARY)
  file(STRINGS ${PTSCOTCH_INCLUDE_DIR}/ptscotch.h has_contexts REGEX SCOTCH_contextBindDgraph)
endif()
if(NOT has_contexts)
  symnmf_go_without_ptscotch("PT-Scotch 7 was not found")
endif()
symnmf_suits_mpi(${PTSCOTCH_LIBRARY} suits_mpi)
if(NOT suits_mpi)
  symnmf_go_without_ptscotch("${PTSCOTCH_LIBRARY} was built for another MPI")
endif()

set(ptscotch_libraries ${PTSCOTCH_LIBRARY} ${SCOTCH_LIBRARY} ${PTSCOTCH_ERROR_LIBRARY})
if(NOT CMAKE_CROSSCOMPILING)
  file(WRITE ${PROJECT_BINARY_DIR}/scotch_width.cpp [[
#include <cstdint>
#include <cstdio>
#include <mpi.h>
#include <ptscotch.h>
int main() { return SCOTCH_numSizeof() == sizeof(SCOTCH_Num) ? 0 : 3; }
]])
  try_run(SYMNMF_SCOTCH_STATUS has_built ${PROJECT_BINARY_DIR} ${PROJECT_BINARY_DIR}/scotch_width.cpp
    CMAKE_FLAGS -DINCLUDE_DIRECTORIES=${PTSCOTCH_INCLUDE_DIR}
    LINK_LIBRARIES ${ptscotch_libraries} MPI::MPI_CXX OpenMP::OpenMP_CXX)
  if(has_built AND SYMNMF_SCOTCH_STATUS EQUAL 3)
    message(FATAL_ERROR "${PTSCOTCH_INCLUDE_DIR}/ptscotch.h and ${SCOTCH_LIBRARY} have integers of "
      "different widths. Take both from one build, or set SYMNMF_USE_PTSCOTCH=OFF.")
  endif()
endif()

add_library(symnmf_ptscotch INTERFACE)
target_include_directories(symnmf_ptscotch SYSTEM INTERFACE ${PTSCOTCH_INCLUDE_DIR})
target_compile_definitions(symnmf_ptscotch INTERFACE SYMNMF_HAS_PTSCOTCH)
target_link_libraries(symnmf_ptscotch INTERFACE ${ptscotch_libraries})
