#pragma once

// Entries that are not known. In a table they are the values that aren't finite.

#include <string>

#include "comm/communicator.hpp"
#include "matrix/table.hpp"

namespace symnmf {

/// Where the first missing entry of this process stands in the input, and what stands there.
struct FirstMissing {
  std::string message{};  ///< Empty if there is none.
  Index line = 0;         ///< Of a text file.
};

/// The number of missing entries, and which sides of the diagonal hold a known nonzero.
struct Coverage {
  Index missing = 0;
  Index missing_on_diagonal = 0;
  Index missing_below = 0;
  Index missing_above = 0;
  bool has_below = false;
  bool has_above = false;

  bool has_one_triangle() const { return has_below != has_above; }
};

/// Unless `counts_missing`, it ends once it has seen both sides. Collective.
Coverage coverage_of(const Communicator& comm, const Table& table, bool counts_missing);

/// Throws InputError if there is a `first` on any process. The message says what else is missing
/// and, if `has_options`, how to go on. Collective.
void refuse_missing(const Communicator& comm, const Table& table, const FirstMissing& first,
                    bool has_options, bool is_matrix);

/// The columns of the missing entries of each own row, with no values. They become 0 in the table.
SparseRows take_missing(const Communicator& comm, Table& table);

/// Stores `value` at the `places`, where the table has zeros. Collective.
void put_at(const Communicator& comm, Table& table, const SparseRows& places, double value);

}  // namespace symnmf
