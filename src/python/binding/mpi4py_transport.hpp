#pragma once

#include <nanobind/nanobind.h>

#include "symnmf/transport.hpp"

namespace symnmf::python {

/// Works on a duplicate of an mpi4py communicator. So the extension links no MPI, and serves
/// whichever one mpi4py has loaded. Collective.
std::unique_ptr<Transport> mpi4py_transport(nanobind::handle comm);

}  // namespace symnmf::python
