#include <gtest/gtest.h>

#include "solver/fixtures.hpp"
#include "solver/rivals/cholesky.hpp"
#include "solver/rivals/nnls.hpp"

namespace symnmf::testing {
namespace {

using Eigen::VectorXd;

constexpr std::array kRivals{Algorithm::Anls, Algorithm::Revd, Algorithm::Newton};

const Communicator& comm_for(Algorithm algorithm) {
  return algorithm == Algorithm::Newton ? alone() : world();
}

SolverOptions from_random(SolverOptions options) {
  options.init = Init::Random;
  return options;
}

/// x is optimal if and only if it and the gradient are nonnegative, and one of them is zero.
double optimality_violation(const RowMatrix& x, const RowMatrix& gradient) {
  return x.cwiseMin(gradient).cwiseAbs().maxCoeff();
}

TEST(Nnls, MeetsTheOptimalityConditions) {
  for (const Index r : {1, 2, 7, 30}) {
    // Nonnegative and nearly dependent columns make the exchanges of whole blocks fail at times.
    const RowMatrix C =
        outer(random_values(r, (r + 1) / 2, 1, r).cwiseAbs()) + 1e-4 * RowMatrix::Identity(r, r);
    Nnls nnls(C);
    for (std::uint64_t seed = 0; seed < 100; ++seed) {
      const VectorXd b = C.lazyProduct(random_values(r, 1, 0.7, seed));
      VectorXd x = random_values(r, 1, 0.5, seed + 100);
      nnls.solve(b, x);
      EXPECT_GE(x.minCoeff(), 0);
      EXPECT_LT(optimality_violation(x, C.lazyProduct(x) - b), 1e-9) << r << ", seed " << seed;
    }
  }
}

TEST(Cholesky, SolvesOrSaysThatItCannot) {
  for (const Index n : {0, 1, 64, 150}) {
    RowMatrix A = outer(random_values(n, 5, 1, 1)) + RowMatrix::Identity(n, n);
    const VectorXd b = random_values(n, 1, 1, 2);
    Cholesky definite(n, A);
    ASSERT_TRUE(definite.factorize());
    EXPECT_LT((A.lazyProduct(definite.solve(b)) - b).norm(), 1e-10);
    if (n == 0) continue;
    A(n - 1, n - 1) = -1;
    EXPECT_FALSE(Cholesky(n, A).factorize());
  }
}

TEST(Anls, OneSweepSolvesBothSubproblems) {
  const RowMatrix M = 100 * noisy_gram(20, 3, 1);
  const RowMatrix start = 10 * random_values(20, 3, 1, 2).cwiseAbs();
  for (const std::optional<double> penalty : {std::optional<double>(), std::optional(50.0)}) {
    const double alpha = penalty.value_or(M.maxCoeff() * M.maxCoeff());
    // Coordinate descent, which shares nothing with the pivoting.
    const auto other_factor = [&](const RowMatrix& H) {
      const RowMatrix C = outer(H.transpose()) + alpha * RowMatrix::Identity(3, 3);
      const RowMatrix B = M.lazyProduct(H) + alpha * H;
      RowMatrix W = H;
      for (Index step = 0; step < 3000; ++step) {
        const Index j = step % 3;
        W.col(j) = (W.col(j) + (B.col(j) - W.lazyProduct(C.col(j))) / C(j, j)).cwiseMax(0).eval();
      }
      return W;
    };
    const RowMatrix W = other_factor(other_factor(other_factor(start)));
    const RowMatrix H = other_factor(W);
    const VectorXd balance = W.colwise().norm().cwiseQuotient(H.colwise().norm()).cwiseSqrt();
    SolverOptions options = sweeps(2, 3, Algorithm::Anls);
    options.penalty = penalty;
    const Result result = solve_from(hold(M, Storage::Dense), options, start);
    EXPECT_LT(largest_difference(result.X, H * balance.asDiagonal()), 1e-9);
  }
}

TEST(Rivals, ReportTrueMeasuresAndAgreeAcrossStoragesAndProcesses) {
  const RowMatrix A = random_values(40, 6, 0.6, 3).cwiseAbs();
  const RowMatrix M = outer(A);
  for (const Algorithm algorithm : kRivals) {
    const SolverOptions options = from_random(sweeps(10, 4, algorithm));
    const Result serial = solve(hold(M, Storage::Dense, alone()), options);
    const Measures plain = plain_measures(M, serial.X);
    EXPECT_NEAR(serial.measures().relative_error, plain.relative_error, 1e-10);
    EXPECT_NEAR(serial.measures().stationarity, plain.stationarity, 1e-10);
    EXPECT_LT(plain.objective, serial.history[0].objective / 2);
    EXPECT_GE(serial.X.minCoeff(), 0);
    for (const Storage storage : {Storage::Dense, Storage::Sparse, Storage::Factored}) {
      const RowMatrix& held = storage == Storage::Factored ? A : M;
      const Communicator& comm = comm_for(algorithm);
      EXPECT_LT(largest_difference(solve(hold(held, storage, comm), options).X, serial.X), 1e-7);
      const Result single = solve(hold(held, storage, comm, Precision::Single), options);
      EXPECT_NEAR(single.measures().relative_error, plain.relative_error, 1e-3);
    }
  }
}

TEST(Rivals, ResumeToTheSameBits) {
  for (const Algorithm algorithm : kRivals) {
    for (const Precision precision : {Precision::Double, Precision::Single}) {
      const Matrix M =
          hold(20 * noisy_gram(30, 3, 4), Storage::Dense, comm_for(algorithm), precision);
      const SolverOptions options = from_random(sweeps(3, 3, algorithm));
      std::vector<Snapshot> snapshots;
      Hooks recording;
      recording.on_sweep = [&](const Progress& progress) {
        snapshots.push_back(progress.snapshot());
        return Verdict::Continue;
      };
      const RowMatrix unbroken = solve(M, options, recording).X;
      for (const Snapshot& snapshot : snapshots) {
        Hooks resuming;
        resuming.resume = &snapshot;
        EXPECT_EQ(largest_difference(solve(M, options, resuming).X, unbroken), 0);
      }
    }
  }
}

TEST(Rivals, SurviveDegenerateMatrices) {
  const RowMatrix ones = RowMatrix::Ones(5, 5);
  const RowMatrix identity = RowMatrix::Identity(5, 5);
  for (const Algorithm algorithm : kRivals) {
    for (const RowMatrix& M : {ones, identity, RowMatrix(-identity), RowMatrix(ones - identity),
                               RowMatrix(1e-12 * ones), RowMatrix(1e12 * ones)}) {
      const Result result = solve(hold(M, Storage::Dense, comm_for(algorithm)),
                                  from_random(sweeps(30, 3, algorithm)));
      EXPECT_TRUE(result.X.allFinite() && result.X.minCoeff() >= 0);
      EXPECT_LE(result.measures().objective, result.history[0].objective);
    }
  }
}

TEST(Rivals, AnlsAndNewtonSolveKuangsProblem) {
  if (kSanitized) GTEST_SKIP() << "smaller problems take the same paths";
  const RowMatrix M = kuangs_matrix();
  if (M.size() == 0) GTEST_SKIP() << "no public data";
  for (const Algorithm algorithm : {Algorithm::Anls, Algorithm::Newton}) {
    if (algorithm == Algorithm::Newton && !world().is_root()) continue;
    SolverOptions options = from_random(until_converged(3, algorithm));
    options.restarts = 3;
    options.target_error = 0.9595;
    options.max_sweeps = 1000;
    EXPECT_LT(
        solve(hold(M, Storage::Sparse, comm_for(algorithm)), options).measures().relative_error,
        0.9595);
  }
}

TEST(Revd, RecoversAnExactSparseProduct) {
  const RowMatrix M = outer(random_values(100, 10, 0.5, 5).cwiseAbs());
  for (const Init init : {Init::Spectral, Init::Random}) {
    SolverOptions options = until_converged(10, Algorithm::Revd);
    options.init = init;
    EXPECT_LT(solve(hold(M, Storage::Dense), options).measures().relative_error, 1e-3);
  }
}

TEST(Newton, DescendsToAStationaryPointAtAnyScale) {
  for (const double scale : {1e-12, 1.0, 1e12}) {
    const Result result = solve(hold(scale * noisy_gram(70, 4, 6), Storage::Dense, alone()),
                                from_random(until_converged(4, Algorithm::Newton)));
    expect_descent(result);
    EXPECT_EQ(result.stop_reason, StopReason::Converged);
  }
}

TEST(Newton, RefusesALargeProblem) {
  const Matrix M = hold(RowMatrix::Ones(20'000, 1), Storage::Factored, alone());
  EXPECT_THAT([&] { solve(M, sweeps(1, 2, Algorithm::Newton)); },
              refuses_with("too large for newton"));
}

}  // namespace
}  // namespace symnmf::testing
