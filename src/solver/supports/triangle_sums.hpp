#pragma once

#include <vector>

#include "kernels/support_row.hpp"
#include "solver/bsum/line_search.hpp"
#include "solver/problem.hpp"

namespace symnmf {

/// The entries of some rows that move, each row by ascending column.
template <class T>
struct MovedRows {
  struct Entry {
    T x, d;
    std::int32_t column;
  };
  std::vector<Entry> entries;
  std::vector<Index> ends;
};

/// The upper triangles of A = XᵀD + DᵀX and B = DᵀD, summed over the supports of the moves.
template <class T>
class TriangleSums {
 public:
  explicit TriangleSums(Index rank)
      : rank_(rank), sums_(rank * (rank + 1) / 2, Eigen::Array2d::Zero()) {}

  /// Adds the rows on this process's threads, and empties the lists.
  void absorb(std::span<MovedRows<T>> lists);
  /// Where few are nonzero, only those travel. Collective.
  void sum_over(const Communicator& comm);

  /// F along D. `G` is XᵀX; only its upper triangle is read.
  Line line(const RowMatrix& G, double l1_squared, double linear_term, double curvature) const;
  /// G += step·A + step²·B in the upper triangle, and `regularised` follows. The sums become zero.
  void advance(double step, RowMatrix& G, double l1_squared, SupportGram<T>& regularised);

 private:
  /// A row's entries from one column on.
  using Tail = std::span<const typename MovedRows<T>::Entry>;

  /// Entry (i, j) is at `row_start(i) + j`.
  Index row_start(Index i) const { return i * (2 * rank_ - i - 1) / 2; }

  Index rank_;
  std::vector<Eigen::Array2d> sums_;
  std::vector<Tail> tails_;  ///< Scratch.
};

}  // namespace symnmf
