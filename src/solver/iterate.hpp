#pragma once

#include "solver/problem.hpp"
#include "symnmf/snapshot.hpp"

namespace symnmf {

/// X, and the two products from which proposals, steps and measures follow with no pass over M.
struct Iterate {
  Iterate() = default;
  /// X = 0.
  Iterate(const RowBlock& M, Index rank, Precision precision);

  /// Takes this process's rows of a new X, shares them, and refreshes. Collective.
  void assign(const RowBlock& M, const Tall& own_rows);
  /// Computes Y and G from X: one pass over M. Collective.
  void refresh(const RowBlock& M);
  /// Multiplies X by a number.
  void rescale(double factor);

  void save(const Problem& problem, Snapshot& snapshot) const;
  void restore(const Problem& problem, const Snapshot& snapshot);

  Tall X;       ///< All n rows.
  Tall own;     ///< This process's rows of X, in the same memory.
  Tall Y;       ///< This process's rows of MX.
  RowMatrix G;  ///< XᵀX.
  /// Y and G are updated rather than recomputed, and gather rounding errors in proportion to their
  /// size. This is the sum of ‖Y‖ over the sweeps since the last refresh.
  double drift = 0;
};

}  // namespace symnmf
