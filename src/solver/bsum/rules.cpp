#include "solver/bsum/rules.hpp"

#include "kernels/cubic.hpp"

namespace symnmf {
namespace {

/// Along entry j, F/4 is t⁴/4 + pt²/2 − st and a constant.
struct EntryProblem {
  EntryProblem(const RowProblem& row, const Eigen::VectorXd& x, Index j)
      : p(x.squaredNorm() - x[j] * x[j] + row.P(j, j) - row.m_ii),
        s(row.q[j] - (row.P.row(j).dot(x) - row.P(j, j) * x[j])) {}
  double p;
  double s;
};

}  // namespace

double sbsum_entry(const RowProblem& row, const Eigen::VectorXd& x, Index j) {
  const auto [p, s] = EntryProblem(row, x, j);
  // A concave pt²/2 is bounded by its tangent at xⱼ.
  return p >= 0 ? cubic_root(p, s) : cubic_root(0, s - p * x[j]);
}

double bcd_entry(const RowProblem& row, const Eigen::VectorXd& x, Index j) {
  const auto [p, s] = EntryProblem(row, x, j);
  return quartic_minimiser(p, s);
}

void vbsum_row(const RowProblem& row, int passes, Eigen::VectorXd& x) {
  const double S = std::max(row.P.rowwise().sum().maxCoeff() - row.m_ii, 0.0);
  Eigen::VectorXd b(x.size());
  for (int pass = 0; pass < passes; ++pass) {
    b = (row.q + (S + row.m_ii) * x - row.P.lazyProduct(x)).cwiseMax(0);
    const double length = b.norm();
    x = b * (length > 0 ? cubic_root(S, length) / length : 0);
  }
}

void update_row(Algorithm rule, const RowProblem& row, int passes, Eigen::VectorXd& x) {
  if (rule == Algorithm::Vbsum) return vbsum_row(row, passes, x);
  const auto entry = rule == Algorithm::Bcd ? bcd_entry : sbsum_entry;
  for (int pass = 0; pass < passes; ++pass) {
    for (Index j = 0; j < x.size(); ++j) x[j] = entry(row, x, j);
  }
}

}  // namespace symnmf
