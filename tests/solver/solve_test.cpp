// The solve as a whole: starts, hard cases, stop rules, restarts and snapshots.

#include "solver/fixtures.hpp"

namespace symnmf::testing {
namespace {

RowMatrix bipartite(Index left, Index right, double density) {
  RowMatrix M = RowMatrix::Zero(left + right, left + right);
  M.topRightCorner(left, right) = random_values(left, right, density, 9).cwiseAbs().cwiseSign();
  return M + RowMatrix(M.transpose());
}

/// Equal cliques, whose eigenvalues tie.
RowMatrix cliques(Index count, Index size) {
  return RowMatrix::NullaryExpr(count * size, count * size, [=](Index i, Index j) {
    return i != j && i % count == j % count ? 1.0 : 0.0;
  });
}

RowMatrix ring(Index n) {
  return RowMatrix::NullaryExpr(
      n, n, [=](Index i, Index j) { return (i + 1) % n == j || (j + 1) % n == i ? 1.0 : 0.0; });
}

struct Case {
  std::string name;
  RowMatrix M;
  Index rank;
};

std::vector<Case> hard_cases() {
  RowMatrix with_empty_rows = clustered_graph(60, 3, 1);
  with_empty_rows.topRows(25).setZero();
  with_empty_rows.leftCols(25).setZero();
  return {{"bipartite", bipartite(30, 45, 0.2), 4},
          {"complete bipartite", bipartite(10, 10, 1), 3},
          {"identity", RowMatrix::Identity(20, 20), 3},
          {"whole identity", RowMatrix::Identity(6, 6), 6},
          {"ones", RowMatrix::Ones(3, 3), 2},
          {"more ones", RowMatrix::Ones(40, 40), 5},
          {"one entry", RowMatrix::Constant(1, 1, 9), 1},
          {"empty rows", with_empty_rows, 3},
          {"cliques", cliques(12, 5), 3},
          {"ring", ring(50), 4},
          {"tiny", 1e-12 * noisy_gram(40, 3, 2), 3},
          {"huge", 1e12 * noisy_gram(40, 3, 2), 3}};
}

TEST(Solve, ReachesAStationaryPointOnHardCases) {
  for (const auto& [name, M, rank] : hard_cases()) {
    for (int variant = 0; variant < 8; variant += kSanitized ? 3 : 1) {
      SCOPED_TRACE(name + " " + std::to_string(variant));
      SolverOptions options = until_converged(rank, kRules[variant % 4]);
      if (variant >= 4) {
        options.init = Init::Random;
        options.momentum = false;
      }
      const Result result =
          solve_descending(hold(M, static_cast<Storage>(variant / 2 % 2)), M, options);
      EXPECT_EQ(result.stop_reason, StopReason::Converged);
      EXPECT_LT(plain_measures(M, result.X).stationarity, 1.001e-4);
      EXPECT_LT(result.measures().relative_error, 1);
    }
    const Result single =
        solve(hold(M, Storage::Dense, world(), Precision::Single), until_converged(rank));
    EXPECT_LT(plain_measures(M, single.X).stationarity, 1.1e-4) << name;
  }
}

TEST(Solve, DoesNotDependOnTheProcesses) {
  std::vector<Case> cases = hard_cases();
  cases.push_back({"graph", clustered_graph(1100, 5, 4), 5});
  cases.push_back({"kernel", noisy_gram(530, 6, 4), 9});
  for (const auto& [name, M, rank] : cases) {
    const Storage storage = name == "kernel" ? Storage::Dense : Storage::Sparse;
    const Matrix shared = hold(M, storage);
    const Matrix whole = hold(M, storage, alone());
    for (int variant = 0; variant < 8; variant += kSanitized ? 3 : 1) {
      SCOPED_TRACE(name + " " + std::to_string(variant));
      SolverOptions options = sweeps(10, rank, kRules[variant % 4]);
      options.init = static_cast<Init>(variant / 4);
      const RowMatrix X = solve(shared, options).X;
      // On the identity p and s both vanish, and ∛s magnifies the rounding.
      const double tolerance = name.ends_with("identity") ? 1e-3 : 1e-7;
      EXPECT_LT(largest_difference(X, solve(whole, options).X), tolerance * X.maxCoeff());
      if (variant == 2) {
        EXPECT_EQ(largest_difference(X, solve(shared, options).X), 0);
      }
    }
  }
}

TEST(Solve, ThreadsChangeOnlyTheRounding) {
  if (world().processes() > 2) GTEST_SKIP() << "enough on fewer processes";
  const RowMatrix A = random_values(2100, 12, 0.3, 6).cwiseAbs();
  const Matrix sparse_factor =
      make_matrix(world(), distribute(A, Storage::Sparse), true, Precision::Double);
  for (const Matrix& M : {hold(clustered_graph(2100, 20, 1), Storage::Sparse),
                          hold(clustered_graph(1100, 20, 1), Storage::Dense),
                          hold(A, Storage::Factored), sparse_factor}) {
    SolverOptions options = sweeps(3, M.storage() == Storage::Factored ? 10 : 40);
    if (kSanitized) options.init = Init::Random;
    const RowMatrix X = solve(M, options).X;
    options.threads = 3;
    const Result threaded = solve(M, options);
    EXPECT_EQ(threaded.threads, 3);
    EXPECT_LT(largest_difference(threaded.X, X), 1e-7);
    EXPECT_EQ(largest_difference(threaded.X, solve(M, options).X), 0);
  }
}

TEST(Solve, ScalingMScalesX) {
  const RowMatrix M = noisy_gram(30, 3, 8);
  const RowMatrix X = solve(hold(M, Storage::Dense), sweeps(10, 3)).X;
  for (const double factor : {1e-100, 1e-12, 1e12, 1e100}) {
    const RowMatrix scaled = solve(hold(factor * M, Storage::Dense), sweeps(10, 3)).X;
    EXPECT_LT(largest_difference(scaled / std::sqrt(factor), X), 1e-7);
  }
}

TEST(Starts, SpectralFindsExactFactorsAndSeparateComponents) {
  const RowMatrix A = random_values(200, 6, 0.3, 5).cwiseAbs();
  EXPECT_LT(solve(hold(A, Storage::Factored), sweeps(0, 6)).measures().relative_error, 0.02);
  // Four cliques of ten have the eigenvalues 9 and −1, so the best error is √(36/360).
  EXPECT_NEAR(solve(hold(cliques(4, 10), Storage::Sparse), sweeps(0, 4)).measures().relative_error,
              std::sqrt(0.1), 0.01);
}

TEST(Starts, SpectralIsNotCrowdedOutByNegativeEigenvalues) {
  // Twelve complete bipartite graphs of sides k, each with the eigenvalues ±k.
  RowMatrix M = RowMatrix::Zero(300, 300);
  for (Index k = 7, first = 0; k <= 18; first += 2 * k++) {
    M.block(first, first, 2 * k, 2 * k) = bipartite(k, k, 1);
  }
  const double error = solve(hold(M, Storage::Sparse), sweeps(0, 12)).measures().relative_error;
  EXPECT_NEAR(error, std::sqrt(0.5), 0.005);
}

TEST(Starts, NeverHaveAZeroColumn) {
  for (const RowMatrix& M : {RowMatrix(-noisy_gram(30, 2, 1, 0)), bipartite(10, 10, 1)}) {
    for (const Init init : {Init::Spectral, Init::Random}) {
      SolverOptions options = sweeps(0, 4);
      options.init = init;
      const Result result = solve(hold(M, Storage::Dense), options);
      EXPECT_EQ(result.history.size(), 1);
      EXPECT_GT(result.X.colwise().sum().minCoeff(), 0);
    }
  }
}

TEST(Starts, RandomIsScaledAsInThePaper) {
  const RowMatrix M = noisy_gram(50, 3, 1);
  SolverOptions options = sweeps(0, 3);
  options.init = Init::Random;
  const RowMatrix fit = outer(solve(hold(M, Storage::Dense), options).X);
  EXPECT_NEAR(M.cwiseProduct(fit).sum() / fit.squaredNorm(), 1, 1e-12);
}

TEST(Starts, AGivenOneIsUsedAsItIsOrRefused) {
  const Matrix M = hold(7 * noisy_gram(20, 3, 1), Storage::Dense);
  RowMatrix start = random_values(20, 3, 0.5, 2).cwiseAbs();
  EXPECT_EQ(largest_difference(solve_from(M, sweeps(0, 3), start).X, start), 0);
  EXPECT_THAT([&] { solve_from(M, sweeps(1, 2), start); }, refuses_with("the start has"));
  start(19, 1) = -1;
  EXPECT_THAT([&] { solve_from(M, sweeps(1, 3), start); }, refuses_with("row 19"));
  EXPECT_THAT([&] { solve_from(M, sweeps(1, 3), 1e200 * start.cwiseAbs()); },
              refuses_with("overflowed"));
}

TEST(Reseeding, RevivesZeroColumnsWhereThatHelps) {
  // Twelve columns take two batches.
  for (const auto& [M, rank] :
       {std::pair{cliques(4, 10), 4}, {cliques(12, 10), 12}, {RowMatrix::Identity(4, 4), 4}}) {
    const RowMatrix zeros = RowMatrix::Zero(M.rows(), rank);
    const Result result =
        solve_descending(hold(M, Storage::Sparse), M, until_converged(rank), &zeros);
    EXPECT_LT(result.measures().relative_error, M(0, 0) == 1 ? 1e-3 : std::sqrt(0.1) + 1e-4);
  }
  SolverOptions penalised = sweeps(3, 4);
  penalised.l1 = 1000;
  EXPECT_EQ(
      solve_from(hold(cliques(4, 10), Storage::Sparse), penalised, RowMatrix::Zero(40, 4)).X.norm(),
      0);
  const Result none = solve(hold(-RowMatrix::Ones(9, 9), Storage::Dense), until_converged(2));
  EXPECT_NEAR(none.measures().relative_error, 1, 1e-9);
}

TEST(Reseeding, FillsAZeroColumnOfTheRivalsStart) {
  const RowMatrix M = cliques(3, 10);
  RowMatrix start = RowMatrix::Zero(30, 3);
  start.col(0).head(10).setOnes();
  start.col(2).tail(10).setOnes();
  for (const Algorithm algorithm : {Algorithm::Anls, Algorithm::Newton, Algorithm::Revd}) {
    SolverOptions options = until_converged(3);
    options.algorithm = algorithm;
    const Communicator& comm = algorithm == Algorithm::Newton ? alone() : world();
    const Result result = solve_from(hold(M, Storage::Dense, comm), options, start);
    EXPECT_NEAR(result.measures().relative_error, std::sqrt(0.1), 1e-3);
  }
}

TEST(StopRules, EachEndsTheSolve) {
  const Matrix M = hold(noisy_gram(60, 4, 1), Storage::Dense);
  SolverOptions options = sweeps(1000000, 4);
  options.init = Init::Random;
  const auto with = [&](auto field, double value) {
    SolverOptions changed = options;
    changed.*field = value;
    return solve(M, changed);
  };
  const Result target = with(&SolverOptions::target_error, 0.12);
  EXPECT_EQ(target.stop_reason, StopReason::TargetError);
  EXPECT_LE(target.measures().relative_error, 0.12);
  EXPECT_GT(target.history.end()[-2].relative_error, 0.12);
  EXPECT_EQ(with(&SolverOptions::tolerance, 1e-8).stop_reason, StopReason::Converged);
  EXPECT_EQ(with(&SolverOptions::tolerance, 1e-30).stop_reason, StopReason::Stalled);
  EXPECT_EQ(with(&SolverOptions::max_sweeps, 300).measures().sweep, 300);
  options.restarts = 5;
  const Result late = with(&SolverOptions::time_limit, 1e-9);
  EXPECT_EQ(late.stop_reason, StopReason::TimeLimit);
  EXPECT_EQ(late.restart_objectives.size(), 1);
}

TEST(Hooks, AFlagOnOneProcessReachesAll) {
  int polls = 0;
  Hooks hooks;
  hooks.poll = [&] {
    return ++polls == 4 && world().process() == world().processes() - 1 ? 5U : 0U;
  };
  hooks.on_sweep = [](const Progress& p) {
    return p.flags == 5 ? Verdict::Stop : Verdict::Continue;
  };
  const Result result = solve(hold(noisy_gram(30, 3, 1), Storage::Dense), sweeps(50, 3), hooks);
  EXPECT_EQ(result.stop_reason, StopReason::Signal);
  EXPECT_EQ(result.measures().sweep, 3);
  EXPECT_EQ(result.costs.bytes_sent > 0, world().processes() > 1);
}

TEST(Restarts, DifferAndKeepTheLowest) {
  SolverOptions options = sweeps(3, 6);
  options.restarts = 6;
  const RowMatrix M = clustered_graph(90, 9, 3);
  const Result result = solve(hold(M, Storage::Sparse), options);
  std::vector<double> objectives = result.restart_objectives;
  EXPECT_EQ(objectives[result.best_restart], result.measures().objective);
  std::ranges::sort(objectives);
  EXPECT_NEAR(plain_measures(M, result.X).objective, objectives[0], 1e-9);
  EXPECT_EQ(std::ranges::adjacent_find(objectives), objectives.end());
}

TEST(Snapshots, ContinueToTheSameBitsFromAnySweep) {
  for (const Precision precision : {Precision::Double, Precision::Single}) {
    const Matrix M = hold(50 * clustered_graph(70, 4, 2), Storage::Sparse, world(), precision);
    SolverOptions options = sweeps(45, 5, precision == Precision::Double ? kRules[2] : kRules[0]);
    options.restarts = 3;
    std::vector<Snapshot> snapshots;
    Hooks hooks;
    hooks.on_sweep = [&](const Progress& progress) {
      if (progress.measures.sweep % 22 == 0 || progress.is_last) {
        snapshots.push_back(progress.snapshot());
      }
      return Verdict::Continue;
    };
    const Result unbroken = solve(M, options, hooks);
    ASSERT_EQ(snapshots.size(), 10);
    hooks.on_sweep = nullptr;
    for (const Snapshot& snapshot : snapshots) {
      hooks.resume = &snapshot;
      const Result resumed = solve(M, options, hooks);
      EXPECT_EQ(largest_difference(resumed.X, unbroken.X), 0);
      EXPECT_EQ(resumed.restart_objectives, unbroken.restart_objectives);
      EXPECT_TRUE(std::ranges::equal(resumed.history, unbroken.history, {}, &Measures::stationarity,
                                     &Measures::stationarity));
    }
    snapshots.back().shared["gram"].pop_back();
    EXPECT_THAT([&] { solve(M, options, hooks); }, refuses_with("'gram'"));
  }
}

TEST(Options, ErrorsNameTheOption) {
  const auto refused = [](const std::string& words, auto field, auto value) {
    SolverOptions options = sweeps(1, 2, Algorithm::Bcd);
    options.momentum = true;
    options.*field = value;
    EXPECT_THAT([&] { resolve(options, 2); }, refuses_with(words));
  };
  refused("`rank` is 0", &SolverOptions::rank, 0);
  refused("`rounds` is 0", &SolverOptions::rounds, 0);
  refused("`tolerance` is nan", &SolverOptions::tolerance, std::nan(""));
  refused("`l1` is -1", &SolverOptions::l1, -1);
  refused("`step_size` is 2", &SolverOptions::step_size, 2);
  refused("`inner_iterations` applies only", &SolverOptions::inner_iterations, 3);
  refused("`penalty` applies only", &SolverOptions::penalty, 3);
  refused("`momentum=on` applies only", &SolverOptions::step, Step::Diminishing);
  refused("`momentum=on` applies only", &SolverOptions::algorithm, Algorithm::Anls);
  SolverOptions serial = sweeps(1, 2);
  serial.schedule = Schedule::Cyclic;
  EXPECT_THAT([&] { resolve(serial, 2); }, refuses_with("one process"));
  EXPECT_EQ(resolve(resolve(serial, 1), 1).momentum, false);
  EXPECT_THAT([] { solve(hold(ring(5), Storage::Dense), sweeps(1, 6)); }, refuses_with("n = 5"));
}

}  // namespace
}  // namespace symnmf::testing
