#pragma once

#include "symnmf/processes.hpp"

namespace symnmf {

/// The communicator under a transport; MPI_COMM_NULL unless `mpi_transport` made that.
MPI_Comm mpi_handle(const Transport* transport);

}  // namespace symnmf
