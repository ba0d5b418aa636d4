#pragma once

#include "comm/communicator.hpp"
#include "matrix/table.hpp"
#include "symnmf/build.hpp"

namespace symnmf {

/// Of `table`, in any shape, or of AAᵀ if it is a `factored` A. Collective, with the same answer
/// on every process.
Statistics statistics(const Communicator& comm, const Table& table, bool factored = false,
                      int threads = 1);

}  // namespace symnmf
