// A new column t·v, for a unit v ≥ 0, changes ‖M − XXᵀ‖² by t⁴ − 2t²·vᵀRv, with R = M − XXᵀ. So
// candidates are improved by clipped power steps on R, and the best are taken one after another.

#include "solver/bsum/reseed.hpp"

#include "kernels/row_operations.hpp"
#include "solver/algebra.hpp"
#include "solver/bsum/line_search.hpp"
#include "solver/measure.hpp"
#include "solver/randomness.hpp"

namespace symnmf {
namespace {

constexpr int kSpareCandidates = 7;
constexpr int kPowerSteps = 6;
/// Columns are reseeded this many at a time, so that the candidates take little memory.
constexpr Index kBatchColumns = 9;

/// Candidate columns V, of which each process has its own rows.
class Candidates {
 public:
  Candidates(const Problem& problem, const Iterate& iterate, Index count, Random random)
      : problem_(problem),
        iterate_(iterate),
        V_(random_rows(problem, count, random, -1, 1)),
        RV_(V_.rows(), count, problem.precision) {
    multiply_by_residual();
    std::swap(V_, RV_);
    keep_peaks_of_even_columns();
    clip_negatives(V_);
    normalise(V_);
    for (int step = 0; step < kPowerSteps; ++step) {
      multiply_by_residual();
      normalise(RV_);
      add_scaled(V_, 1, RV_);
      clip_negatives(V_);
      normalise(V_);
    }
    multiply_by_residual();
    VtRV_ = cross_product(problem.comm, V_, RV_);
    VtV_ = cross_product(problem.comm, V_, V_, Shape::Symmetric);
  }

  const RowArray& V() const { return V_; }

  /// The C for which X + VC has the best candidates in its `dead` columns.
  RowMatrix choose(std::span<const Index> dead) const {
    RowMatrix C = RowMatrix::Zero(V_.columns(), problem_.rank);
    Eigen::VectorXd gains = VtRV_.diagonal();
    for (const Index j : dead) {
      // Of candidates that are equally good but for rounding, take the first.
      const double gain = gains.maxCoeff();
      if (gain <= 0 || gain * gain <= problem_.objective_noise()) break;
      Index best = 0;
      while (gains[best] < 0.999 * gain) ++best;
      const double t_squared = gains[best];
      C(best, j) = std::sqrt(t_squared);
      gains -= t_squared * VtV_.col(best).cwiseAbs2();
    }
    return C;
  }

  /// F(X + VC) − F(X), with the regularisers, from small products alone. Collective.
  double change_of_objective(const RowMatrix& C) const {
    RowMatrix linear = cross_product(problem_.comm, V_, iterate_.Y);
    linear.colwise() -= problem_.l1 / 4 * column_sums();
    const RowMatrix VtMV = VtRV_ + XtV_.transpose().lazyProduct(XtV_);
    DirectionSums sums(problem_.rank);
    sums.linear_term() = linear.cwiseProduct(C).sum();
    sums.curvature() = C.cwiseProduct(VtMV.lazyProduct(C)).sum();
    sums.XtD() = XtV_.lazyProduct(C);
    sums.DtD() = C.transpose().lazyProduct(RowMatrix(VtV_.lazyProduct(C)));
    return Line(sums, regularised_gram(problem_, iterate_.G)).change(1);
  }

 private:
  void multiply_by_residual() {
    problem_.multiply(V_, RV_);
    XtV_ = cross_product(problem_.comm, iterate_.X, V_);
    multiply_small(iterate_.X, to_array(XtV_, V_.precision(), -1), RV_, true);
  }

  template <class Visit>
  void for_each_entry(const Visit& visit) const {
    with_type(V_.precision(), [&]<class T>(T) {
      for (Index i = 0; i < V_.rows(); ++i) {
        for (Index j = 0; j < V_.columns(); ++j) visit(j, V_.row<T>(i)[j]);
      }
    });
  }

  /// Half of the candidates start from one row where R is large, which suits a small cluster.
  void keep_peaks_of_even_columns() {
    std::vector<double> peaks(V_.columns());
    for_each_entry([&](Index j, double value) { peaks[j] = std::max(peaks[j], std::abs(value)); });
    problem_.comm.max(peaks);
    for_each_entry([&](Index j, auto& value) {
      if (j % 2 == 0) value = std::abs(value) > 0.999 * peaks[j] ? 1 : 0;
    });
  }

  Eigen::VectorXd column_sums() const {
    Eigen::VectorXd sums = Eigen::VectorXd::Zero(V_.columns());
    for_each_entry([&](Index j, double value) { sums[j] += value; });
    problem_.comm.sum(std::span(sums.data(), sums.size()));
    return sums;
  }

  /// Gives each column length 1, unless it is next to zero.
  void normalise(RowArray& A) const {
    std::vector<double> squares(A.columns());
    add_column_squares(A, squares.data());
    problem_.comm.sum(squares);
    const double least = A.precision() == Precision::Double ? 1e-280 : 1e-30;
    const RowArray scales = tabulate(
        A.columns(), A.columns(), A.precision(),
        [&](Index i, Index j) { return i == j ? 1 / std::sqrt(std::max(squares[j], least)) : 0; });
    multiply_small(A, scales, A);
  }

  const Problem& problem_;
  const Iterate& iterate_;
  RowArray V_;
  RowArray RV_;
  RowMatrix XtV_;
  RowMatrix VtV_;
  RowMatrix VtRV_;
};

bool reseed_batch(const Problem& problem, Iterate& iterate, std::span<const Index> dead,
                  Random random) {
  const Candidates candidates(problem, iterate, std::ssize(dead) + kSpareCandidates, random);
  const RowMatrix C = candidates.choose(dead);
  // The regularisers may outweigh the gain.
  if (C.isZero(0) || candidates.change_of_objective(C) >= 0) return false;
  multiply_small(candidates.V(), to_array(C, problem.precision), iterate.X, true);
  iterate.refresh(problem);
  return true;
}

}  // namespace

std::vector<Index> dead_columns(const Eigen::VectorXd& squares, Precision precision) {
  // The running G is only as exact as the kernels' precision.
  const double share = precision == Precision::Double ? 1e-10 : 1e-5;
  const double least = share * std::max(squares.maxCoeff(), 1e-3);
  std::vector<Index> dead;
  for (Index j = 0; j < squares.size(); ++j) {
    if (squares[j] <= least) dead.push_back(j);
  }
  return dead;
}

bool reseed_dead_columns(const Problem& problem, Iterate& iterate, Random random) {
  const std::vector<Index> dead = dead_columns(iterate.G.diagonal(), problem.precision);
  bool changed = false;
  for (Index first = 0; first < std::ssize(dead); first += kBatchColumns) {
    const auto batch =
        std::span(dead).subspan(first, std::min(kBatchColumns, std::ssize(dead) - first));
    if (!reseed_batch(problem, iterate, batch, first == 0 ? random : random.fork(first))) break;
    changed = true;
  }
  return changed;
}

Index reseeding_width(Index rank) { return std::min(rank, kBatchColumns) + kSpareCandidates; }

}  // namespace symnmf
