#include "solver/rivals/nnls.hpp"

#include <cmath>

namespace symnmf {
namespace {

/// Exchanges of all violations that may fail to lessen them, before single exchanges take over.
constexpr int kTries = 3;
/// A gradient this small against b is zero, or rounding would flip its variable for ever.
constexpr double kRounding = 1e-13;

}  // namespace

Nnls::Nnls(const RowMatrix& C) : C_(C), is_free_(C.rows()), L_(C.rows(), C.rows()), z_(C.rows()) {}

void Nnls::solve(const Eigen::VectorXd& b, Eigen::VectorXd& x) {
  const Index r = C_.rows();
  for (Index j = 0; j < r; ++j) is_free_[j] = x[j] > 0 ? 1 : 0;
  Index fewest = r + 1;
  int tries = kTries;
  // In exact arithmetic the pivoting ends; the limit is for a C that is singular to rounding.
  for (Index pivots = 0; pivots < 100 + 10 * r * r; ++pivots) {
    solve_on_free_set(b, x);
    find_violations(b, x);
    if (violations_.empty()) return;
    if (std::ssize(violations_) < fewest) {
      fewest = std::ssize(violations_);
      tries = kTries;
    } else if (--tries < 0) {
      violations_ = {violations_.back()};  // Murty's rule, which can't cycle.
    }
    for (const Index j : violations_) is_free_[j] ^= 1;
  }
  x = x.cwiseMax(0);
}

/// x[free] = C[free, free]⁻¹ b[free], and 0 elsewhere.
void Nnls::solve_on_free_set(const Eigen::VectorXd& b, Eigen::VectorXd& x) {
  free_.clear();
  for (Index j = 0; j < C_.rows(); ++j) {
    if (is_free_[j] != 0) free_.push_back(j);
  }
  if (free_ != factorized_) factorize();
  const Index size = std::ssize(free_);
  for (Index i = 0; i < size; ++i)
    z_[i] = (b[free_[i]] - L_.row(i).head(i).dot(z_.head(i))) * L_(i, i);
  x.setZero();
  for (Index i = size - 1; i >= 0; --i) {
    x[free_[i]] = z_[i] * L_(i, i);
    z_.head(i) -= x[free_[i]] * L_.row(i).head(i).transpose();
  }
}

/// Row i of the factor depends on the first i + 1 free variables alone, so the rows before the
/// first change of the set are kept.
void Nnls::factorize() {
  const Index kept = std::ranges::mismatch(free_, factorized_).in1 - free_.begin();
  const Index size = std::ssize(free_);
  // Column by column, since the entries of a column don't wait for each other.
  for (Index j = 0; j < size; ++j) {
    const auto pivot_row = L_.row(j).head(j);
    const auto column = C_.row(free_[j]);
    if (j >= kept) {
      const double pivot = column[free_[j]] - pivot_row.squaredNorm();
      L_(j, j) = 1 / std::sqrt(std::max(pivot, kRounding * column[free_[j]]));
    }
    for (Index i = std::max(j + 1, kept); i < size; ++i) {
      L_(i, j) = (column[free_[i]] - L_.row(i).head(j).dot(pivot_row)) * L_(j, j);
    }
  }
  factorized_ = free_;
}

/// The free variables that are negative, and the bound ones whose gradient Cx − b is.
void Nnls::find_violations(const Eigen::VectorXd& b, const Eigen::VectorXd& x) {
  z_ = -b;
  for (const Index j : free_) z_ += x[j] * C_.row(j).transpose();
  const double noise = kRounding * b.cwiseAbs().maxCoeff();
  violations_.clear();
  for (Index j = 0; j < C_.rows(); ++j) {
    if (is_free_[j] != 0 ? x[j] < 0 : z_[j] < -noise) violations_.push_back(j);
  }
}

}  // namespace symnmf
