#pragma once

#include "comm/communicator.hpp"
#include "matrix/table.hpp"

namespace symnmf {

/// Facts about a whole matrix.
struct Statistics {
  Index nonzeros = 0;
  double minimum = 0;  ///< Zeros count, stored or not.
  double maximum = 0;
  Index empty_rows = 0;
  double squared_norm = 0;
  /// False for a factored M that is too large to go through. `nonzeros` is then that of A, and
  /// `minimum` only a lower bound.
  bool exact = true;
};

/// Of `table`, in any shape, or of AAᵀ if it is a `factored` A. Collective, with the same answer
/// on every process.
Statistics statistics(const Communicator& comm, const Table& table, bool factored = false,
                      int threads = 1);

}  // namespace symnmf
