#pragma once

#include "comm/communicator.hpp"
#include "matrix/table.hpp"
#include "symnmf/build.hpp"

namespace symnmf {

/// `table` is a symmetric M, or A if `factored`: two rows are then joined if they share a column.
/// Collective, with the same answer on every process. If there are several, the root process gets
/// the first row of each row's component in `component_of`.
Components connected_components(const Communicator& comm, const Table& table, bool factored,
                                std::vector<std::int32_t>* component_of = nullptr);

}  // namespace symnmf
