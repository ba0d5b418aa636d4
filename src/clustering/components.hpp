#pragma once

#include "comm/communicator.hpp"
#include "matrix/table.hpp"

namespace symnmf {

/// The connected components of the graph whose edges are M's nonzeros.
struct Components {
  Index count = 0;     ///< Isolated nodes included.
  Index isolated = 0;  ///< Nodes with no edge to another.
  Index largest = 0;   ///< The nodes of the largest component.
};

/// `table` is a symmetric M, or A if `factored`: two rows are then joined if they share a column.
/// Collective, with the same answer on every process.
Components connected_components(const Communicator& comm, const Table& table, bool factored);

}  // namespace symnmf
