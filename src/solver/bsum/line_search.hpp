#pragma once

#include "symnmf/eigen.hpp"
#include "symnmf/types.hpp"

namespace symnmf {

/// All that F along a direction D depends on, in one array, so that one allreduce sums it.
struct DirectionSums {
  explicit DirectionSums(Index r) : rank(r), values(Eigen::VectorXd::Zero(2 * r * r + 2)) {}

  double& linear_term() { return values[0]; }  ///< ⟨D, MX − ρ₁/4⟩.
  double& curvature() { return values[1]; }    ///< ⟨D, MD⟩.
  Eigen::Map<RowMatrix> XtD() { return {&values[2], rank, rank}; }
  Eigen::Map<RowMatrix> DtD() { return {&values[2 + rank * rank], rank, rank}; }

  Index rank;
  Eigen::VectorXd values;
};

/// F and G along X + γD.
class Line {
 public:
  /// `G` is the regularised Gram matrix at γ = 0.
  Line(DirectionSums& sums, const RowMatrix& G);
  /// From the coefficients of γ to γ⁴, for a caller that advances G itself.
  Line(double c1, double c2, double c3, double c4) : c1_(c1), c2_(c2), c3_(c3), c4_(c4) {}

  /// F(X + γD) − F(X).
  double change(double step) const {
    return step * (c1_ + step * (c2_ + step * (c3_ + step * c4_)));
  }
  /// The γ in [0, 1] with the least F.
  double best_step() const;
  /// 1 if that gains a fair share of what the best step gains: only a full step takes entries
  /// exactly to zero.
  double best_or_full_step() const {
    constexpr double kFairShare = 0.05;
    const double best = best_step();
    return change(1) <= kFairShare * change(best) ? 1 : best;
  }
  /// XᵀX grows by γA + γ²B.
  void advance_gram(double step, RowMatrix& G) const { G += step * (A_ + step * B_); }

 private:
  double slope(double step) const {
    return c1_ + step * (2 * c2_ + step * (3 * c3_ + step * 4 * c4_));
  }
  double minimum_between(double low, double high) const;

  RowMatrix A_;  ///< XᵀD + DᵀX.
  RowMatrix B_;  ///< DᵀD.
  double c1_, c2_, c3_, c4_;
};

}  // namespace symnmf
