#pragma once

#include "solver/problem.hpp"
#include "symnmf/snapshot.hpp"

namespace symnmf {

/// X, and the two products from which proposals, steps and measures follow with no pass over M.
struct Iterate {
  Iterate() = default;
  /// Its X is the exchange's, so there is only one at a time.
  explicit Iterate(const Problem& problem);

  /// Takes this process's rows of a new X, and refreshes. Collective.
  void assign(const Problem& problem, const RowArray& own_rows);
  /// Computes Y and G from X: one pass over M. It must follow any change of X. Collective.
  void refresh(const Problem& problem);
  /// Multiplies X by a number.
  void rescale(const Problem& problem, double factor);
  /// The same X, with a new Y in any precision and a new G, free of drift. Collective.
  Iterate exact(const Problem& problem, Precision precision) const;

  void save(const Problem& problem, Snapshot& snapshot) const;
  void restore(const Problem& problem, const Snapshot& snapshot);

  RowArray X;   ///< This process's rows.
  RowArray Y;   ///< This process's rows of MX.
  RowMatrix G;  ///< XᵀX.
  /// Y and G are updated rather than recomputed, and gather rounding errors in proportion to their
  /// size. This is the sum of ‖Y‖ over the sweeps since the last refresh.
  double drift = 0;
};

}  // namespace symnmf
