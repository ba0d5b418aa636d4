#pragma once

// Small problems, and their measures in plain Eigen arithmetic.

#include "matrix/make_matrix.hpp"
#include "matrix/row_block.hpp"
#include "solver/packed_rows.hpp"
#include "support/distribute.hpp"
#include "symnmf/solve.hpp"

namespace symnmf::testing {

inline constexpr Algorithm kRules[] = {Algorithm::Sbsum, Algorithm::Vbsum, Algorithm::Vsbsum,
                                       Algorithm::Bcd};

/// A is M, or its factor if the storage is `Factored`.
inline Matrix hold(const RowMatrix& A, Storage storage, const Communicator& comm = world(),
                   Precision precision = Precision::Double) {
  return make_matrix(comm, distribute(A, storage, comm), storage == Storage::Factored, precision);
}

inline RowMatrix own_rows(const RowMatrix& X, const Matrix& M) {
  return X.middleRows(M.first_row(), M.local_rows());
}

inline RowMatrix outer(const RowMatrix& A) { return A.lazyProduct(A.transpose()); }

/// Of rank r plus noise, with negative entries.
inline RowMatrix noisy_gram(Index n, Index r, std::uint64_t seed, double noise = 0.1) {
  const RowMatrix N = noise * random_values(n, n, 1, seed + 1000);
  return outer(random_values(n, r, 0.6, seed).cwiseAbs()) + RowMatrix(N + N.transpose());
}

/// A weighted graph with r clusters of interleaved rows.
inline RowMatrix clustered_graph(Index n, Index r, std::uint64_t seed) {
  RowMatrix W = random_values(n, n, 1.0 / static_cast<double>(n), seed).cwiseAbs();
  const Random random(seed);
  for (Index e = 0; e < 5 * n; ++e) {
    W(e % n, (e % n % r + r * random.below(e, n / r)) % n) = 1 + random.fork(1).uniform(e);
  }
  return W + RowMatrix(W.transpose());
}

/// This process's rows of the n×n matrix for which `fill(i, rows)` appends row i.
template <class Fill>
Matrix sparse_matrix(Index n, Precision precision, const Fill& fill) {
  const Partition partition = uneven_partition(n);
  SparseRows rows;
  for (Index i = partition.begin(world().process()); i < partition.end(world().process()); ++i) {
    fill(i, rows);
    rows.end_row();
  }
  return make_matrix(world(), {partition, n, std::move(rows)}, false, precision);
}

/// Rows 2k and 2k + 1 are joined, and no others.
inline Matrix disjoint_edges(Index n) {
  return sparse_matrix(n, Precision::Single,
                       [](Index i, SparseRows& rows) { rows.append(i ^ 1, 1); });
}

/// The own rows of a start that has ½ in column `column_of(i)` of row i.
template <class ColumnOf>
SparseRowMatrix one_in_each_row(const Matrix& M, Index rank, const ColumnOf& column_of) {
  SparseRows rows;
  for (Index i = M.first_row(); i < M.first_row() + M.local_rows(); ++i, rows.end_row())
    rows.append(column_of(i), 0.5);
  return to_eigen(rows, rank);
}

inline Measures plain_measures(const RowMatrix& M, const RowMatrix& X, double l1 = 0,
                               double l1_squared = 0) {
  const RowMatrix R = outer(X) - M;
  const RowMatrix Y = M.lazyProduct(X);
  const Eigen::VectorXd sums = X.rowwise().sum();
  RowMatrix gradient = 4 * R.lazyProduct(X).array() + l1;
  gradient.colwise() += 2 * l1_squared * sums;
  const RowMatrix projected = (X.array() > 0).select(gradient, gradient.cwiseMin(0));
  return {.objective = R.squaredNorm() + l1 * X.sum() + l1_squared * sums.squaredNorm(),
          .relative_error = R.norm() / M.norm(),
          .optimality_gap = X.cwiseMin(gradient).cwiseAbs().maxCoeff(),
          .stationarity = projected.norm() / std::max(4 * Y.norm(), 1e-300)};
}

/// A fixed number of sweeps on one thread.
inline SolverOptions sweeps(Index count, Index rank, Algorithm algorithm = Algorithm::Vsbsum) {
  SolverOptions options;
  options.rank = rank;
  options.algorithm = algorithm;
  options.max_sweeps = count;
  options.tolerance = 0;
  options.threads = 1;
  return options;
}

inline SolverOptions until_converged(Index rank, Algorithm algorithm = Algorithm::Vsbsum) {
  SolverOptions options = sweeps(5000, rank, algorithm);
  options.tolerance = SolverOptions().tolerance;
  return options;
}

inline Result solve_from(const Matrix& M, const SolverOptions& options, const RowMatrix& start) {
  const RowMatrix rows = own_rows(start, M);
  Hooks hooks;
  hooks.start = &rows;
  return solve(M, options, hooks);
}

inline void expect_descent(const Result& result) {
  for (std::size_t k = 1; k < result.history.size(); ++k) {
    ASSERT_LE(result.history[k].objective, result.history[k - 1].objective) << "sweep " << k;
  }
  EXPECT_GE(result.X.minCoeff(), 0);
}

/// All of the current X. Collective.
inline RowMatrix current_x(const Matrix& M, const Progress& progress) {
  const RowMatrix own = progress.read_x(M.first_row(), M.local_rows());
  const auto all = M.block().comm().concatenate(std::vector(own.data(), own.data() + own.size()));
  return RowMatrix::Map(all.data(), M.size(), own.cols());
}

/// The history hides a rise within rounding, so this takes F from X itself, in the first sweeps.
inline Result solve_descending(const Matrix& M, const RowMatrix& plain,
                               const SolverOptions& options, const RowMatrix* start = nullptr) {
  double last = std::numeric_limits<double>::infinity();
  const RowMatrix rows = start != nullptr ? own_rows(*start, M) : RowMatrix();
  Hooks hooks;
  hooks.start = start != nullptr ? &rows : nullptr;
  hooks.on_sweep = [&](const Progress& progress) {
    if (progress.measures.sweep > 15) return Verdict::Continue;
    const RowMatrix X = current_x(M, progress);
    const double F = (plain - outer(X)).squaredNorm() + options.l1 * X.sum() +
                     options.l1_squared * X.rowwise().sum().squaredNorm();
    EXPECT_LE(F, last + 1e-15 * plain.squaredNorm() + 1e-14 * F)
        << "sweep " << progress.measures.sweep;
    last = F;
    return Verdict::Continue;
  };
  Result result = solve(M, options, hooks);
  expect_descent(result);
  return result;
}

}  // namespace symnmf::testing
