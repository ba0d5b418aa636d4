# The library with a transport that is compiled against SimGrid's mpi.h, as a module for smpirun.
find_path(SMPI_INCLUDE_DIR smpi.h PATH_SUFFIXES smpi REQUIRED)
find_library(SIMGRID_LIBRARY simgrid REQUIRED)

add_library(symnmf_simulation MODULE simulate.cpp ${PROJECT_SOURCE_DIR}/src/mpi/transport.cpp)
symnmf_configure_target(symnmf_simulation)
set_target_properties(symnmf_simulation PROPERTIES PREFIX "" LIBRARY_OUTPUT_DIRECTORY ${PROJECT_BINARY_DIR})
target_include_directories(symnmf_simulation PRIVATE ${PROJECT_SOURCE_DIR}/src)
target_include_directories(symnmf_simulation SYSTEM PRIVATE ${SMPI_INCLUDE_DIR})
target_link_libraries(symnmf_simulation PRIVATE symnmf_job ${SIMGRID_LIBRARY})
