#pragma once

#include <vector>

#include "kernels/compressed_rows.hpp"
#include "matrix/row_block.hpp"

namespace symnmf {

/// The own rows of a sparse M. The square on the diagonal is symmetric, and so serves as its own
/// transpose. The rest is held transposed, with a row for each ghost.
struct SparseParts {
  CompressedRows own;
  CompressedRows by_ghost;
  std::vector<std::int32_t> ghosts;  ///< Ascending.
  /// The own rows, each counted once for each process that has it as a ghost.
  Index sent_rows = 0;
};

/// M must have sparse storage.
const SparseParts& sparse_parts(const RowBlock& M);

}  // namespace symnmf
