#include "solver/bsum/line_search.hpp"

#include <algorithm>
#include <cmath>

namespace symnmf {
namespace {

double dot(const RowMatrix& A, const RowMatrix& B) { return A.cwiseProduct(B).sum(); }

}  // namespace

Line::Line(DirectionSums& sums, const RowMatrix& G)
    : A_(sums.XtD() + sums.XtD().transpose()),
      B_(sums.DtD()),
      c1_(2 * dot(G, A_) - 4 * sums.linear_term()),
      c2_(dot(A_, A_) + 2 * dot(G, B_) - 2 * sums.curvature()),
      c3_(2 * dot(A_, B_)),
      c4_(dot(B_, B_)) {}

/// By bisection, where the slope rises throughout.
double Line::minimum_between(double low, double high) const {
  if (slope(high) <= 0) return high;
  if (slope(low) >= 0) return low;
  for (int halving = 0; halving < 60; ++halving) {
    const double middle = (low + high) / 2;
    (slope(middle) < 0 ? low : high) = middle;
  }
  return low;
}

double Line::best_step() const {
  // F is convex outside the roots of F″/2 = 6c₄γ² + 3c₃γ + c₂, and has no minimum between them.
  const double discriminant = 9 * c3_ * c3_ - 24 * c4_ * c2_;
  double left = 1;
  double right = 1;
  if (discriminant > 0) {
    const double q = -(3 * c3_ + std::copysign(std::sqrt(discriminant), c3_)) / 2;
    left = std::clamp(std::min(q / (6 * c4_), c2_ / q), 0.0, 1.0);
    right = std::clamp(std::max(q / (6 * c4_), c2_ / q), 0.0, 1.0);
  }
  double best = 1;
  for (const double step : {minimum_between(right, 1), minimum_between(0, left), 0.0}) {
    if (!(change(best) <= change(step))) best = step;
  }
  return best;
}

}  // namespace symnmf
