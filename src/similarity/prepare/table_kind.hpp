#pragma once

// What plain statistics say of a table of samples. All calls are collective.

#include "comm/communicator.hpp"
#include "matrix/table.hpp"
#include "symnmf/build.hpp"

namespace symnmf {

/// A table with more columns is wide, and is cut down to this many principal components.
inline constexpr Index kWideTable = 50;

struct TableKind {
  Prepare suits = Prepare::None;
  /// Few nonzeros in a row, as in documents. Which rows share a rare column is then what counts,
  /// and principal components would lose that.
  bool has_short_rows = false;
};

/// A must have the form that `suits_sparse` picks.
TableKind kind_of_table(const Communicator& comm, const Table& A);

/// Sets the `lows`, `highs` and `weights` that give each column the range 1, outliers aside.
void find_ranges(const Communicator& comm, const Table& A, Preparation& fitted);

/// About `count` rows, drawn alike on any processes: the own ones among them.
std::vector<std::int32_t> draw_rows(const Communicator& comm, const Partition& rows, Index count);

}  // namespace symnmf
