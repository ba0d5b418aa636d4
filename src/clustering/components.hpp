#pragma once

#include "comm/communicator.hpp"
#include "matrix/table.hpp"
#include "symnmf/build.hpp"

namespace symnmf {

/// `table` is a symmetric M, or A if `factored`: two rows are then joined if they share a column.
/// Collective, with the same answer on every process.
Components connected_components(const Communicator& comm, const Table& table, bool factored);

}  // namespace symnmf
