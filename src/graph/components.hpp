#pragma once

#include "comm/communicator.hpp"
#include "matrix/table.hpp"
#include "symnmf/build.hpp"

namespace symnmf {

/// The component of a row.
struct Component {
  std::int32_t first_row;
  std::int32_t size;
};

/// `table` is a symmetric M, or A if `factored`: two rows are then joined if they share a column.
/// Collective, with the same answer on every process. If there are several, `of_own_rows` is set.
Components connected_components(const Communicator& comm, const Table& table, bool factored,
                                std::vector<Component>* of_own_rows = nullptr);

}  // namespace symnmf
