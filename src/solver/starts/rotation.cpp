#include "solver/starts/rotation.hpp"

#include "decompositions/decompositions.hpp"
#include "kernels/row_operations.hpp"
#include "solver/algebra.hpp"

namespace symnmf {
namespace {

/// Q has only r² unknowns, so samples stand in for all of B. This many rows for each column give
/// the first axes.
constexpr double kAxisSample = 8;

constexpr double kLeastGain = 0.03;
constexpr double kNegligibleShare = 1e-7;

/// Draws rows of B with chances in proportion to their squared norms in U = B/√Θ.
class RowSampler {
 public:
  RowSampler(const Problem& problem, const SpectralFactor& factor)
      : problem_(problem), B_(factor.B), values_(factor.values), leverage_(B_.rows()) {
    with_type(problem.precision, [&]<class T>(T) {
      const Eigen::VectorX<T> inverse = values_.cwiseInverse().cast<T>();
      for (Index i = 0; i < B_.rows(); ++i) {
        leverage_[i] = Eigen::VectorX<T>::Map(B_.row<T>(i), B_.columns()).cwiseAbs2().dot(inverse);
      }
    });
  }

  /// Some own rows of B, weighted so that a sum of squares over them estimates that over all.
  RowArray weighted_rows(Random random) const {
    const std::vector<std::int32_t> rows = draw(kDescentSample, random);
    RowMatrix sample = gather(rows);
    for (Index m = 0; m < sample.rows(); ++m) {
      sample.row(m) /= std::sqrt(std::min(1.0, kDescentSample * leverage_[rows[m]]));
    }
    return to_array(sample, B_.precision());
  }

  /// A few rows of U, the same on all processes. Collective.
  RowMatrix shared_rows(Random random) const {
    RowMatrix mine = gather(draw(kAxisSample, random));
    mine *= values_.cwiseSqrt().cwiseInverse().asDiagonal();
    const auto all = problem_.comm.concatenate(std::vector(mine.data(), mine.data() + mine.size()));
    return RowMatrix::Map(all.data(), std::ssize(all) / B_.columns(), B_.columns());
  }

 private:
  std::vector<std::int32_t> draw(double per_column, Random random) const {
    std::vector<std::int32_t> rows;
    const Index first_row = problem_.M.first_row();
    for (std::int32_t i = 0; i < B_.rows(); ++i) {
      if (random.uniform(first_row + i) < per_column * leverage_[i]) rows.push_back(i);
    }
    return rows;
  }

  RowMatrix gather(RowList rows) const { return to_matrix(B_.picked(rows)); }

  const Problem& problem_;
  const RowArray& B_;
  const Eigen::VectorXd& values_;
  std::vector<double> leverage_;
};

/// The Q that turns the most widely spread of `rows` towards the axes, as Damle, Minden and Ying's
/// clustering by a pivoted QR factorization does.
RowMatrix separating_rotation(RowMatrix rows, Random random) {
  RowMatrix identity = RowMatrix::Identity(rows.cols(), rows.cols());
  if (rows.rows() < rows.cols()) return identity;
  // Rows of equal norm are common in graphs, and rounding must not choose between them.
  for (Index m = 0; m < rows.rows(); ++m) rows.row(m) *= 1 + 0.01 * random.uniform(m);
  const RowMatrix axes = rows(spanning_rows(rows), Eigen::all);
  return closest_rotation(axes.rowwise().normalized().transpose(), identity);
}

RowMatrix random_rotation(Index size, Random random) {
  return polar_factor(RowMatrix::NullaryExpr(
      size, size, [&](Index i, Index j) { return random.normal(i * size + j); }));
}

/// No small turn can mend a column of BQ that is mostly negative. K is Bᵀ[−BQ]₊.
bool flip_negative_columns(const RowMatrix& K, const Eigen::VectorXd& values, RowMatrix& Q) {
  bool flipped = false;
  for (Index j = 0; j < Q.cols(); ++j) {
    if (-K.col(j).dot(Q.col(j)) <= 0.6 * Q.col(j).cwiseAbs2().dot(values)) continue;
    Q.col(j) *= -1;
    flipped = true;
  }
  return flipped;
}

/// Lowers ‖N‖² for N = [−BQ]₊. With E = BᵀNQᵀ, rEVD's rotation turns Q by nearly
/// Ωᵢⱼ = (Eᵢⱼ − Eⱼᵢ)/(θᵢ + θⱼ). Barzilai and Borwein's step along Ω needs a quarter of the turns.
RowMatrix descend(const Communicator& comm, const RowArray& B, const Eigen::VectorXd& values,
                  RowMatrix Q, Patience patience) {
  const Index size = values.size();
  const RowMatrix metric = values.replicate(1, size) + values.transpose().replicate(size, 1);
  RowArray N(B.rows(), size, B.precision());
  RowMatrix best = Q;
  RowMatrix last_omega;
  double least = std::numeric_limits<double>::infinity();
  double step = 2;
  for (int turns = 0, idle = 0; turns < patience.most_turns; ++turns) {
    clip_rotated(B, -Q, N);
    const RowMatrix K = cross_product(comm, B, N);
    if (flip_negative_columns(K, values, Q)) {
      last_omega.resize(0, 0);
      continue;
    }
    const RowMatrix E = to_matrix(times(to_array(K, Precision::Double), Q.transpose()));
    const double negative = -E.trace();
    idle = negative < (1 - kLeastGain) * least ? 0 : idle + 1;
    if (negative < (1 - 1e-6) * least) std::tie(least, best) = std::pair(negative, Q);
    if (idle == patience.idle_turns || negative < kNegligibleShare * values.sum()) break;

    const RowMatrix omega = (E - E.transpose()).cwiseQuotient(metric);
    if (last_omega.size() > 0) {
      const RowMatrix weighted = last_omega.cwiseProduct(metric);
      const double length = step * weighted.cwiseProduct(last_omega).sum();
      const double bend = weighted.cwiseProduct(last_omega - omega).sum();
      step = bend * patience.longest_step > length ? std::max(length / bend, 1.0)
                                                   : patience.longest_step;
    }
    Q = turn(Q, step * omega);
    last_omega = omega;
  }
  return best;
}

}  // namespace

void clip_rotated(const RowArray& B, const RowMatrix& Q, RowArray& X) {
  multiply_small(B, to_array(Q, B.precision()), X);
  clip_negatives(X);
}

RowMatrix closest_rotation(const RowMatrix& K, const RowMatrix& previous) {
  return polar_factor(K + (1e-8 * K.norm() + 1e-100) * previous);
}

RowArray rotate_to_nonnegative(const Problem& problem, const SpectralFactor& factor, bool scramble,
                               Random random, Patience patience) {
  const RowArray& B = factor.B;
  if (B.columns() == 0) return B;
  const RowSampler sampler(problem, factor);
  RowMatrix Q = separating_rotation(sampler.shared_rows(random.fork(0)), random.fork(1));
  if (scramble) Q = Q.lazyProduct(random_rotation(Q.rows(), random.fork(2))).eval();
  Q = descend(problem.comm, sampler.weighted_rows(random.fork(3)), factor.values, Q, patience);
  RowArray X(B.rows(), B.columns(), B.precision());
  clip_rotated(B, Q, X);
  return X;
}

}  // namespace symnmf
