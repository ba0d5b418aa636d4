#pragma once

#include <vector>

#include "symnmf/eigen.hpp"
#include "symnmf/types.hpp"

namespace symnmf {

/// Minimises xᵀCx/2 − bᵀx over x ≥ 0 exactly, for one positive definite C and many b, by Kim and
/// Park's block principal pivoting.
class Nnls {
 public:
  /// C must outlive the solver.
  explicit Nnls(const RowMatrix& C);

  /// The positive entries of x on entry are the first guess at those of the solution.
  void solve(const Eigen::VectorXd& b, Eigen::VectorXd& x);

 private:
  void solve_on_free_set(const Eigen::VectorXd& b, Eigen::VectorXd& x);
  void factorize();
  void find_violations(const Eigen::VectorXd& b, const Eigen::VectorXd& x);

  const RowMatrix& C_;
  std::vector<char> is_free_;
  std::vector<Index> free_;
  std::vector<Index> factorized_;  ///< The free set that `L_` belongs to.
  std::vector<Index> violations_;
  RowMatrix L_;  ///< The Cholesky factor of C[free, free], with its diagonal inverted.
  Eigen::VectorXd z_;
};

}  // namespace symnmf
