#pragma once

#include "comm/communicator.hpp"
#include "matrix/table.hpp"
#include "symnmf/build.hpp"

namespace symnmf {

/// What a position that a sparse table doesn't store stands for. Under `Max`, an edge of negative
/// weight that is listed one way only would lose against a zero.
enum class Absent { Zero, SameAsMirror };

/// The pair that differed most, the first such in row order, with zero-based row < column.
struct Asymmetry {
  double largest_difference = 0;
  Index row = 0;
  Index column = 0;
  double value = 0;     ///< What M[row, column] was.
  double mirrored = 0;  ///< What M[column, row] was.
  Index pairs = 0;      ///< How many differed.

  bool was_symmetric() const { return largest_difference == 0; }
};

struct Symmetrizing {
  Symmetrize rule = Symmetrize::Mean;
  Absent absent = Absent::Zero;
  bool keeps_lower = true;       ///< For `Triangle`.
  bool prefers_smaller = false;  ///< For `Max`, where the smaller value is the stronger tie.
};

/// Makes a square table exactly symmetric; a dense one in place. A missing entry takes the value of
/// its mirror image. Collective, with the same answer on every process.
Asymmetry symmetrize(const Communicator& comm, Table& table, const Symmetrizing& how);

}  // namespace symnmf
