# Finds MPI, and tells which libraries suit it. MPIs are of two families, whose handles differ:
# Open MPI, and MPICH with its descendants.
include(CheckCXXSymbolExists)
include(CMakePushCheckState)

set(MPI_CXX_SKIP_MPICXX ON)
symnmf_require(MPI "Debian's libopenmpi-dev, or set SYMNMF_USE_MPI=OFF" COMPONENTS CXX)

cmake_push_check_state(RESET)
set(CMAKE_REQUIRED_LIBRARIES MPI::MPI_CXX)
set(CMAKE_REQUIRED_QUIET ON)
check_cxx_symbol_exists(OPEN_MPI mpi.h SYMNMF_HAS_OPEN_MPI)
cmake_pop_check_state()

# Sets RESULT to whether a library that calls MPI was built for the family that was found. Only
# those of Open MPI refer to its objects.
function(symnmf_suits_mpi library result)
  file(STRINGS ${library} objects REGEX "^ompi_mpi_" LIMIT_COUNT 1)
  if((objects AND SYMNMF_HAS_OPEN_MPI) OR (NOT objects AND NOT SYMNMF_HAS_OPEN_MPI))
    set(${result} ON PARENT_SCOPE)
  else()
    set(${result} OFF PARENT_SCOPE)
  endif()
endfunction()
