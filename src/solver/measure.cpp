#include "solver/measure.hpp"

#include <array>

#include "kernels/row_operations.hpp"
#include "matrix/filling.hpp"
#include "solver/algebra.hpp"

namespace symnmf {
namespace {

constexpr Index kWidenedRows = 2048;

/// `gradient_sums`, where Y may be in double though X is not.
GradientSums sums_of(const Iterate& iterate, const RowArray& G, double shift, double x_weight,
                     double gradient_weight) {
  const RowArray& X = iterate.X;
  const RowArray& Y = iterate.Y;
  if (X.precision() == Y.precision())
    return gradient_sums(X, Y, G, shift, x_weight, gradient_weight);
  GradientSums total;
  for (Index first = 0; first < X.rows(); first += kWidenedRows) {
    const Index count = std::min(kWidenedRows, X.rows() - first);
    total += gradient_sums(X.slice(first, count).clone(Y.precision()), Y.slice(first, count), G,
                           shift, x_weight, gradient_weight);
  }
  return total;
}

/// This process's share of ⟨X, Y⟩, and all of XᵀX, summed in double. Collective.
std::pair<double, RowMatrix> sums_in_double(const Problem& problem, const Iterate& iterate) {
  double x_dot_y = 0;
  RowMatrix G = RowMatrix::Zero(problem.rank, problem.rank);
  for (Index first = 0; first < iterate.X.rows(); first += kWidenedRows) {
    const Index count = std::min(kWidenedRows, iterate.X.rows() - first);
    const RowArray X = iterate.X.slice(first, count).clone(Precision::Double);
    x_dot_y += inner_product(X, iterate.Y.slice(first, count).clone(Precision::Double));
    add_cross_product(X, X, G.data(), Shape::Symmetric);
  }
  problem.comm.sum(std::span(G.data(), G.size()));
  return {x_dot_y, std::move(G)};
}

}  // namespace

Measurement measure(const Problem& problem, const Iterate& iterate, double seconds,
                    unsigned flags) {
  const GapWeights gap(problem);
  GradientSums mine =
      sums_of(iterate, to_array(regularised_gram(problem, iterate.G), iterate.Y.precision()),
              problem.l1 / 4, gap.x, gap.gradient);
  const Measurement rough =
      combine_sums(problem, mine, iterate.G.squaredNorm(), iterate.G.sum(), seconds, flags);
  if (iterate.Y.precision() == Precision::Double || rough.measures.relative_error >= kNearlyExact)
    return rough;
  // The roundings of the n·r entries of Y cancel out. Those of a few long sums in floats don't.
  const auto [x_dot_y, G] = sums_in_double(problem, iterate);
  mine.x_dot_y = x_dot_y;
  return combine_sums(problem, mine, G.squaredNorm(), G.sum(), seconds, flags);
}

Measurement combine_sums(const Problem& problem, const GradientSums& mine, double g_squared,
                         double g_sum, double seconds, unsigned flags) {
  const double c = problem.scale;
  enum { kXDotY, kXSum, kYSquared, kProjected, kGap, kSeconds, kFlags, kCount = kFlags + 8 };
  std::array<double, kCount> all{mine.x_dot_y,           mine.x_sum, mine.y_squared,
                                 mine.projected_squared, mine.gap,   seconds};
  for (int bit = 0; bit < 8; ++bit) all[kFlags + bit] = flags >> bit & 1;
  problem.comm.sum_and_max(all, kGap);

  // ‖M − XXᵀ‖² = ‖M‖² − 2⟨X, MX⟩ + ‖XᵀX‖²
  const double squared_norm = problem.M.facts().squared_norm;
  const double filled = problem.M.filling() != nullptr ? problem.M.filling()->squared_norm() : 0;
  const double residual = std::max(squared_norm + filled - 2 * all[kXDotY] + g_squared, 0.0);
  Measurement measurement{
      .measures = {}, .y_norm = std::sqrt(all[kYSquared]), .seconds = all[kSeconds]};
  measurement.measures.objective =
      c * c * (residual + problem.l1 * all[kXSum] + problem.l1_squared * g_sum);
  measurement.measures.relative_error = std::sqrt(residual / squared_norm);
  measurement.measures.optimality_gap = all[kGap] / GapWeights(problem).x * problem.x_scale;
  measurement.measures.stationarity =
      std::sqrt(all[kProjected]) / std::max(measurement.y_norm, 1e-150);
  for (int bit = 0; bit < 8; ++bit) measurement.flags |= (all[kFlags + bit] != 0 ? 1U : 0U) << bit;
  return measurement;
}

}  // namespace symnmf
