#include "solver/starts/subspace_iteration.hpp"

#include "decompositions/decompositions.hpp"
#include "kernels/row_operations.hpp"
#include "solver/algebra.hpp"
#include "solver/randomness.hpp"

namespace symnmf {
namespace {

constexpr int kSpareColumns = 4;
/// How much one filter may favour the first eigenvector before the others drown in its rounding.
constexpr double kLargestGain = 1000;
constexpr int kLargestDegree = 12;
constexpr int kFirstDegree = 4;
constexpr double kTieBreak = 1e-5;
/// Relative to the largest eigenvalue, smaller ones count as zero.
constexpr double kLeastValue = 1e-5;

/// A sketch begins with this many power steps on samples of rows,
constexpr int kSampleSteps = 3;
/// of which the last has this many, or four for each column of a wide block.
constexpr Index kLeastSample = 1000;
/// Its spare columns, and the corrections, make up for rough vectors. If two passes leave them
/// rougher than this, the spectrum is too flat for a model.
constexpr double kSketchResidual = 0.2;
/// Eigenvalues under this share of the r-th slow no correction down, and are left out of the model.
constexpr double kLeastModelled = 0.02;

/// A block V and its product Z = MV, of which each process has its own rows.
class Subspace {
 public:
  /// The first products take only about `sampled` columns of M, if it has more.
  Subspace(const Problem& problem, Index width, Index sampled, Random random)
      : problem_(problem),
        random_(random),
        width_(width),
        V_(random_block()),
        Z_(V_.rows(), width_, problem.precision) {
    const Index n = problem.M.size();
    if (sampled < n) {
      multiply_sample(static_cast<double>(sampled) / static_cast<double>(n));
    } else {
      multiply();
    }
    // A block as wide as M is complete as it is.
    if (width_ < n) {
      orthonormalise();
      multiply();
    }
    rotate_to_ritz_vectors();
  }

  int passes() const { return passes_; }

  /// ‖MU − UΘ‖/‖Θ‖ over the wanted vectors. It is 1 while negative values crowd them out.
  double residual() const {
    const Index r = problem_.rank;
    if (width_ == problem_.M.size()) return 0;
    if (values_[r - 1] <= zero() && has_new_negatives()) return 1;
    return residuals_.head(r).norm() / std::max(values_.head(r).norm(), 1e-300);
  }

  /// One filter of at most `max_degree` passes.
  void improve(int max_degree) {
    if (has_new_negatives()) replace_negative_vectors();
    // Damp all from the most negative eigenvalue seen to the least one in the block.
    const Interval damped{std::min({-edge_, lowest_, -zero()}), edge_};
    const double top = (values_[0] + residuals_[0] - damped.centre()) / damped.radius();
    const double safe_degree = std::acosh(kLargestGain) / std::acosh(std::max(top, 1.0001));
    filter(damped, static_cast<int>(std::clamp<double>(safe_degree, 1, max_degree)));
    rotate_to_ritz_vectors();
  }

  /// Nyström's B = MU/√Θ, which has BBᵀU = MU. A vector that is far from an eigenvector would be
  /// blown up, as in the noise of an indefinite M, and is damped or left out.
  RowArray model() const {
    const double least = std::max(zero(), kLeastModelled * values_[problem_.rank - 1]);
    Index count = 0;
    while (count < width_ && values_[count] > std::max(least, residuals_[count] / 2)) ++count;
    RowMatrix columns = RowMatrix::Zero(width_, count);
    for (Index j = 0; j < count; ++j)
      columns(j, j) = std::sqrt(values_[j]) / std::max(values_[j], residuals_[j]);
    return count > 0 ? times(Z_, columns) : RowArray();
  }

  /// Takes B from MU rather than from U, which is one pass ahead at no cost.
  SpectralFactor factor() && {
    V_ = previous_ = RowArray();
    Index count = 0;
    while (count < problem_.rank && values_[count] > zero()) ++count;
    RowMatrix columns = RowMatrix::Zero(width_, count);
    for (Index j = 0; j < count; ++j) {
      columns(j, j) = std::sqrt(values_[j]) / std::hypot(values_[j], residuals_[j]);
    }
    return {times(Z_, columns), values_.head(count)};
  }

 private:
  struct Interval {
    double low, high;
    double centre() const { return (low + high) / 2; }
    double radius() const { return (high - low) / 2; }
  };

  double zero() const {
    return kLeastValue * std::max({values_[0] + residuals_[0], -lowest_, 1e-30});
  }

  /// Power steps find the largest |λ|, and a bipartite graph's come in ± pairs.
  bool has_new_negatives() const {
    const double last = values_[width_ - 1];
    return last < -zero() && -last > residuals_[width_ - 1] / 2 &&
           (replacements_ == 0 || last < 1.2 * replaced_at_);
  }

  RowArray random_block() const {
    return random_rows(problem_, width_, random_.fork(passes_), -1, 1);
  }

  void multiply() {
    problem_.multiply(V_, Z_);
    ++passes_;
    if (problem_.on_start_pass) problem_.on_start_pass();
  }

  /// Power steps with sampled columns of M. Each step's noise hides that of the steps before, so
  /// only the last takes the whole `share`, and each earlier one half as much.
  void multiply_sample(double share) {
    const Random random = random_.fork(0).fork(1);
    for (int step = 1; step <= kSampleSteps; ++step) {
      const double of_step = std::ldexp(share, step - kSampleSteps);
      std::vector<std::int32_t> rows;
      for (std::int32_t i = 0; i < V_.rows(); ++i) {
        if (random.uniform(problem_.M.first_row() + i) < of_step) rows.push_back(i);
      }
      if (step > 1) orthonormalise();
      problem_.exchange().multiply_rows({rows, V_.picked(rows)}, Z_);
      problem_.passes += of_step;
    }
  }

  double gram_floor() const { return std::max(4 * problem_.epsilon(), 1e-11); }

  /// The columns of Z all lean towards the first eigenvector, so V is made orthonormal before it is
  /// multiplied, or the others would lose their digits.
  void orthonormalise() {
    // If M has low rank, this trace of V rather than rounding fills the spare columns.
    add_scaled(Z_, 1e-6 * std::sqrt(problem_.M.facts().squared_norm), V_);
    const RowMatrix gram = cross_product(problem_.comm, Z_, Z_, Shape::Symmetric);
    multiply_small(Z_, to_array(orthonormalising(gram, gram_floor()), problem_.precision), V_);
  }

  /// V ← T(M)V, for the Chebyshev polynomial T that is small on `damped`. Takes `degree` passes.
  void filter(Interval damped, int degree) {
    const double a = 1 / damped.radius();
    const double b = -damped.centre() * a;
    if (degree > 1 && previous_.columns() == 0)
      previous_ = RowArray(V_.rows(), width_, V_.precision());
    for (int k = 1; k <= degree; ++k) {
      RowArray& next = degree > 1 ? previous_ : Z_;
      if (k == 1) combine(next, a, Z_, b, V_, 0, V_);
      if (k > 1) combine(next, 2 * a, Z_, 2 * b, V_, -1, previous_);
      std::swap(next, V_);
      multiply();
    }
  }

  void rotate_to_ritz_vectors() {
    const Communicator& comm = problem_.comm;
    const RitzPairs pairs =
        rayleigh_ritz(cross_product(comm, V_, V_, Shape::Symmetric),
                      cross_product(comm, V_, Z_, Shape::Symmetric), gram_floor(), kTieBreak);
    const RowArray C = to_array(pairs.coefficients, problem_.precision);
    multiply_small(V_, C, V_);
    multiply_small(Z_, C, Z_);
    values_ = pairs.values;
    // ‖Mu − θu‖² = ‖Mu‖² − θ²
    Eigen::VectorXd squares = Eigen::VectorXd::Zero(width_);
    add_column_squares(Z_, squares.data());
    comm.sum(std::span(squares.data(), width_));
    residuals_ = (squares - values_.cwiseAbs2()).cwiseMax(0).cwiseSqrt();
    lowest_ = std::min(lowest_, values_[width_ - 1] < 0 ? -std::sqrt(squares[width_ - 1]) : 0);
    edge_ = std::max(values_[width_ - 1], 0.0);
  }

  void replace_negative_vectors() {
    previous_ = RowArray();  // The new block takes its memory.
    const Eigen::VectorXd keep = (values_.array() > -zero()).cast<double>();
    const double unit = std::sqrt(3 / static_cast<double>(problem_.M.size()));
    const Eigen::VectorXd fresh = unit * (1 - keep.array());
    multiply_small(V_, to_array(keep.asDiagonal(), problem_.precision), V_);
    multiply_small(random_block(), to_array(fresh.asDiagonal(), problem_.precision), V_, true);
    multiply();
    ++replacements_;
    replaced_at_ = values_[width_ - 1];
    // What the block held before is larger in magnitude than all that it did not hold.
    edge_ = (values_.cwiseAbs2() + residuals_.cwiseAbs2()).cwiseSqrt().minCoeff() / 2;
  }

  const Problem& problem_;
  Random random_;
  Index width_;
  int passes_ = 0;
  RowArray V_;
  RowArray Z_;
  RowArray previous_;
  Eigen::VectorXd values_;
  Eigen::VectorXd residuals_;
  double lowest_ = 0;  ///< An estimate of the most negative eigenvalue.
  double edge_ = 0;    ///< Eigenvalues below this are not wanted.
  int replacements_ = 0;
  double replaced_at_ = 0;
};

}  // namespace

Index subspace_width(Index n, Index rank) {
  // Up to a multiple of 8, the padding of the rows comes free.
  return std::min(n, (rank + kSpareColumns + 7) / 8 * 8);
}

Index sketch_width(Index n, Index rank) { return std::min(n, 2 * rank + 10); }

SpectralFactor spectral_factor(const Problem& problem, SpectralAccuracy accuracy, Random random) {
  const Index n = problem.M.size();
  Subspace subspace(problem, subspace_width(n, problem.rank), n, random);
  for (int degree = kFirstDegree;
       subspace.residual() > accuracy.residual && subspace.passes() < accuracy.max_passes;
       degree = std::min(2 * degree, kLargestDegree)) {
    subspace.improve(std::min(degree, accuracy.max_passes - subspace.passes()));
  }
  return std::move(subspace).factor();
}

RowArray make_sketch(const Problem& problem, Random random) {
  const Index width = sketch_width(problem.M.size(), problem.rank);
  Subspace subspace(problem, width, std::max(kLeastSample, 4 * width), random);
  if (subspace.residual() > kSketchResidual) subspace.improve(1);
  const RowArray B = subspace.model();
  const bool is_poor = subspace.residual() > kSketchResidual || B.columns() < problem.rank;
  return is_poor ? RowArray() : B;
}

SpectralFactor leading_factor(const Problem& problem, const RowArray& B) {
  const RitzPairs pairs =
      rayleigh_ritz(RowMatrix::Identity(B.columns(), B.columns()),
                    cross_product(problem.comm, B, B, Shape::Symmetric), 0, kTieBreak);
  const double least = 100 * problem.epsilon() * pairs.values[0];
  const Index count = std::min<Index>(problem.rank, (pairs.values.array() > least).count());
  if (count == 0) return {};
  return {times(B, pairs.coefficients.leftCols(count)), pairs.values.head(count)};
}

}  // namespace symnmf
