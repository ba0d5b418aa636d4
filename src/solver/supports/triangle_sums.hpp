#pragma once

#include <vector>

#include "solver/bsum/line_search.hpp"
#include "solver/problem.hpp"

namespace symnmf {

/// The upper triangles of A = XᵀD + DᵀX and B = DᵀD, summed over the supports of the moves.
class TriangleSums {
 public:
  /// An entry of a row that moves.
  struct Move {
    std::int32_t column;
    double x, d;
  };

  explicit TriangleSums(Index rank)
      : rank_(rank), sums_(rank * (rank + 1) / 2, Eigen::Array2d::Zero()) {}

  /// By ascending column.
  void add_row(std::span<const Move> row);
  /// Adds another thread's sums, and makes those zero.
  void absorb(TriangleSums& other);
  /// Where few are nonzero, only those travel. Collective.
  void sum_over(const Communicator& comm);

  /// F along D. `G` is XᵀX; only its upper triangle is read.
  Line line(const RowMatrix& G, double l1_squared, double linear_term, double curvature) const;
  /// G += step·A + step²·B in the upper triangle, and both halves of `regularised` follow. The sums
  /// become zero.
  void advance(double step, RowMatrix& G, double l1_squared, const RowArray& regularised);

 private:
  /// Entry (i, j) is at `row_start(i) + j`.
  Index row_start(Index i) const { return i * (2 * rank_ - i - 1) / 2; }

  Index rank_;
  std::vector<Eigen::Array2d> sums_;
  std::vector<Eigen::Array2d> pairs_;  ///< Scratch.
};

}  // namespace symnmf
