// A new column t·v, for a unit v ≥ 0, changes ‖M − XXᵀ‖² by t⁴ − 2t²·vᵀRv, with R = M − XXᵀ. So
// candidates are improved by clipped power steps on R, and the best are taken one after another.

#include "solver/reseed.hpp"

#include "solver/algebra.hpp"
#include "solver/measure.hpp"
#include "solver/randomness.hpp"

namespace symnmf {
namespace {

constexpr int kSpareCandidates = 7;
constexpr int kPowerSteps = 6;

/// Candidate columns, of which each process has its own rows.
class Candidates {
 public:
  Candidates(const Problem& problem, const Iterate& iterate, Index count, Random random)
      : problem_(problem), iterate_(iterate), multiply_(problem.M) {
    V = residual_times(to_matrix(random_rows(problem, count, random, -1, 1)));
    // Half of them start from one row where R is large, which suits a small cluster.
    Eigen::RowVectorXd peaks = Eigen::RowVectorXd::Zero(count);
    if (V.rows() > 0) peaks = V.cwiseAbs().colwise().maxCoeff();
    problem.comm.max(std::span(peaks.data(), count));
    for (Index j = 0; j < count; j += 2) {
      V.col(j) = (V.col(j).array().abs() > 0.999 * peaks[j]).cast<double>();
    }
    V = unit_columns(V.cwiseMax(0));
    for (int step = 0; step < kPowerSteps; ++step) {
      V = unit_columns((V + unit_columns(residual_times(V))).cwiseMax(0));
    }
    gains = column_sums(V.cwiseProduct(residual_times(V)));
  }

  Eigen::RowVectorXd column_sums(const RowMatrix& A) const {
    Eigen::RowVectorXd sums = A.colwise().sum();
    problem_.comm.sum(std::span(sums.data(), sums.size()));
    return sums;
  }

  RowMatrix V;
  Eigen::RowVectorXd gains;  ///< vᵀRv.

 private:
  RowMatrix residual_times(const RowMatrix& A) {
    const Tall own = to_tall(A, problem_.precision);
    Tall product(own.rows(), own.columns(), own.precision());
    multiply_(own, product);
    const RowMatrix overlap = cross_product(problem_.comm, iterate_.own, own);
    multiply_small(iterate_.own, to_tall(overlap, own.precision(), -1), product, true);
    return to_matrix(product);
  }

  RowMatrix unit_columns(const RowMatrix& A) const {
    return A * column_sums(A.cwiseAbs2()).cwiseMax(1e-280).cwiseSqrt().cwiseInverse().asDiagonal();
  }

  const Problem& problem_;
  const Iterate& iterate_;
  OwnRowsProduct multiply_;
};

}  // namespace

std::vector<Index> dead_columns(const Iterate& iterate) {
  // The running G is only as exact as the kernels' precision.
  const double share = iterate.X.precision() == Precision::Double ? 1e-10 : 1e-5;
  const double least = share * std::max(iterate.G.diagonal().maxCoeff(), 1e-3);
  std::vector<Index> dead;
  for (Index j = 0; j < iterate.G.rows(); ++j) {
    if (iterate.G(j, j) <= least) dead.push_back(j);
  }
  return dead;
}

bool reseed_dead_columns(const Problem& problem, Iterate& iterate, Random random) {
  const std::vector<Index> dead = dead_columns(iterate);
  if (dead.empty()) return false;
  Candidates candidates(problem, iterate, std::ssize(dead) + kSpareCandidates, random);
  const RowMatrix& V = candidates.V;
  RowMatrix X = to_matrix(iterate.own);
  bool changed = false;
  for (const Index j : dead) {
    // Of candidates that are equally good but for rounding, take the first.
    const double gain = candidates.gains.maxCoeff();
    if (gain <= 0 || gain * gain <= problem.objective_noise()) break;
    Index best = 0;
    while (candidates.gains[best] < 0.999 * gain) ++best;
    const double t_squared = candidates.gains[best];
    X.col(j) += std::sqrt(t_squared) * V.col(best);
    candidates.gains -=
        t_squared * candidates.column_sums(V.col(best).asDiagonal() * V).cwiseAbs2();
    changed = true;
  }
  if (!changed) return false;

  // The regularisers may outweigh the gain.
  Iterate trial(problem.M, problem.rank, problem.precision);
  trial.assign(problem.M, to_tall(X, problem.precision));
  if (measure(problem, trial).measures.objective >= measure(problem, iterate).measures.objective) {
    return false;
  }
  iterate = std::move(trial);
  return true;
}

}  // namespace symnmf
