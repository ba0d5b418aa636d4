#pragma once

#include <vector>

#include "symnmf/eigen.hpp"
#include "symnmf/types.hpp"

namespace symnmf {

/// Solves a large symmetric system on the SIMD kernel, which Eigen's own factorization, built for
/// the baseline instruction set, can't use. Only the lower triangle is held, in panels of columns.
class Cholesky {
 public:
  /// `entry(i, j)` gives the matrix, and is asked for little more than its lower triangle.
  template <class Entry>
  Cholesky(Index size, const Entry& entry) {
    const Index padded = (size + kWidth - 1) / kWidth * kWidth;
    for (Index first = 0; first < padded; first += kWidth) {
      Panel& panel = panels_.emplace_back(Panel::Identity(padded - first, kWidth));
      for (Index i = first; i < size; ++i) {
        for (Index j = first; j < std::min(first + kWidth, size); ++j)
          panel(i - first, j - first) = entry(i, j);
      }
    }
  }

  /// Returns whether the matrix is positive definite.
  bool factorize();
  /// After a successful `factorize`.
  Eigen::VectorXd solve(const Eigen::VectorXd& b) const;

 private:
  static constexpr Index kWidth = 64;
  /// From its diagonal block down. Once factorized, that block holds the inverse of L's.
  using Panel = RowMatrix;

  std::vector<Panel> panels_;
};

}  // namespace symnmf
