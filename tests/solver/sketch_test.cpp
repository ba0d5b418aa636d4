// Sweeps on a low-rank model of a dense M.

#include "solver/fixtures.hpp"
#include "solver/plan.hpp"

namespace symnmf::testing {
namespace {

/// A kernel on points in a square, whose eigenvalues fall slowly.
RowMatrix smooth_kernel(Index n) {
  const RowMatrix points = random_values(n, 2, 1, 5);
  return RowMatrix::NullaryExpr(n, n, [&](Index i, Index j) {
    return std::exp(-3 * (points.row(i) - points.row(j)).norm());
  });
}

SolverOptions sketched(SolverOptions options, bool sketch = true) {
  options.sketch = sketch;
  return options;
}

TEST(Sketch, EndsAsLowInFewerPasses) {
  // Large enough to be sampled, and for the model to grow.
  const RowMatrix plain = smooth_kernel(kSanitized ? 1100 : 1600);
  for (const Precision precision : {Precision::Double, Precision::Single}) {
    const Matrix M = hold(plain, Storage::Dense, world(), precision);
    const Result with = solve(M, sketched(until_converged(5)));
    const Result without = solve(M, sketched(until_converged(5), false));
    EXPECT_EQ(with.stop_reason, StopReason::Converged);
    EXPECT_LT(with.measures().relative_error, 1.001 * without.measures().relative_error);
    EXPECT_LT(2 * with.costs.passes, without.costs.passes);
    const Measures truth = plain_measures(plain, with.X);
    EXPECT_NEAR(with.measures().relative_error, truth.relative_error, 1e-6);
    EXPECT_NEAR(with.measures().stationarity, truth.stationarity, 1e-6);
  }
}

TEST(Sketch, DescendsToAStationaryPointOfTheTrueObjective) {
  RowMatrix indefinite = noisy_gram(90, 3, 1) - 2 * outer(random_values(90, 4, 1, 2));
  for (const RowMatrix& plain :
       {smooth_kernel(120), indefinite, RowMatrix(RowMatrix::Ones(5, 5))}) {
    for (int variant = 0; variant < 4; ++variant) {
      SCOPED_TRACE(variant);
      SolverOptions options = sketched(until_converged(3, kRules[std::max(variant, 1)]));
      options.l1 = variant == 1 ? 0.5 : 0;
      options.l1_squared = variant == 2 ? 0.5 : 0;
      options.momentum = variant != 3;
      options.init = variant == 0 ? Init::Random : Init::Auto;
      const Result result = solve_descending(hold(plain, Storage::Dense), plain, options);
      EXPECT_EQ(result.stop_reason, StopReason::Converged);
      const Measures truth = plain_measures(plain, result.X, options.l1, options.l1_squared);
      EXPECT_LE(truth.stationarity, 1.001 * options.tolerance);
      EXPECT_NEAR(result.measures().objective, truth.objective, 1e-10 * plain.squaredNorm());
    }
  }
}

TEST(Sketch, DependsOnNeitherProcessesNorThreads) {
  const RowMatrix plain = smooth_kernel(1300);
  const Communicator in_pairs(mpi_transport(MPI_COMM_WORLD), Communicator::kDefaultChunkBytes, 2);
  SolverOptions options = sketched(sweeps(3, 4));
  const Result alone = solve(hold(plain, Storage::Dense, Communicator()), options);
  options.threads = 2;
  const Result shared = solve(hold(plain, Storage::Dense, in_pairs), options);
  EXPECT_LT((shared.X - alone.X).norm(), 1e-7 * alone.X.norm());
  EXPECT_EQ(shared.costs.passes, alone.costs.passes);
}

TEST(Sketch, AFlatSpectrumGetsThePlainIterates) {
  const RowMatrix noise = random_values(1200, 1200, 1, 3).cwiseAbs();
  const Matrix M = hold(noise + RowMatrix(noise.transpose()), Storage::Dense);
  const Result with = solve(M, sketched(sweeps(5, 16)));
  const Result without = solve(M, sketched(sweeps(5, 16), false));
  EXPECT_TRUE(with.X == without.X);
  EXPECT_LE(with.costs.passes, without.costs.passes + 5);
}

TEST(Sketch, SnapshotsContinueToTheSameBits) {
  // The first model grows, and the second is given up under way.
  const RowMatrix negative = noisy_gram(100, 3, 1) - 3 * outer(random_values(100, 6, 1, 2));
  for (const auto& [plain, rank, keeps_model] :
       {std::tuple(smooth_kernel(1000), 2, true), std::tuple(negative, 3, false)}) {
    const Matrix M = hold(plain, Storage::Dense);
    SolverOptions options = sketched(sweeps(4, rank));
    options.restarts = 2;
    std::vector<Snapshot> snapshots;
    const Result whole = solve(M, options, {.on_sweep = [&](const Progress& progress) {
                                 snapshots.push_back(progress.snapshot());
                                 return Verdict::Continue;
                               }});
    EXPECT_TRUE(snapshots.front().rows.contains("model"));
    EXPECT_EQ(snapshots[4].rows.contains("model"), keeps_model);
    options.sketch.reset();
    for (const Snapshot& snapshot : snapshots) {
      const Result resumed = solve(M, options, {.resume = &snapshot});
      EXPECT_TRUE(resumed.X == whole.X);
      EXPECT_EQ(resumed.restart_objectives, whole.restart_objectives);
    }
  }
}

TEST(Sketch, IsChosenForTheDefaultMethodOnALargeDenseM) {
  const Matrix M = hold(RowMatrix::Ones(2200, 2200), Storage::Dense, world(), Precision::Single);
  const auto sketches = [&](const auto& change) {
    SolverOptions options = sweeps(1, 3);
    change(options);
    return plan_solve(M.block(), resolve(options, 1)).sketches;
  };
  EXPECT_TRUE(sketches([](SolverOptions&) {}));
  EXPECT_FALSE(sketches([](SolverOptions& o) { o.rank = 100; }));
  EXPECT_FALSE(sketches([](SolverOptions& o) { o.init = Init::Random; }));
  EXPECT_FALSE(sketches([](SolverOptions& o) { o.algorithm = Algorithm::Vbsum; }));
  EXPECT_FALSE(sketches([](SolverOptions& o) { o.schedule = Schedule::Cyclic; }));
  EXPECT_FALSE(sketches([](SolverOptions& o) { o.step = Step::Constant; }));
}

TEST(Sketch, IsRefusedWhereItCannotWork) {
  const RowMatrix plain = clustered_graph(30, 3, 1);
  EXPECT_THAT([&] { solve(hold(plain, Storage::Sparse), sketched(sweeps(1, 3))); },
              refuses_with("`sketch=on` needs a dense M"));
  EXPECT_THAT([&] { solve(hold(plain, Storage::Dense), sketched(sweeps(1, 3, Algorithm::Anls))); },
              refuses_with("`sketch=on` applies only to"));
}

TEST(SinglePrecision, TheHistoryResolvesACloseFit) {
  const RowMatrix plain = noisy_gram(400, 20, 1, 0.002);
  const Matrix M = hold(plain, Storage::Dense, world(), Precision::Single);
  for (SolverOptions options = sweeps(4, 20); options.seed <= 4; ++options.seed) {
    solve(M, options, {.on_sweep = [&](const Progress& progress) {
            const double error = plain_measures(plain, current_x(M, progress)).relative_error;
            EXPECT_NEAR(std::pow(progress.measures.relative_error, 2), error * error, 3e-8);
            EXPECT_LT(error, 0.05);
            return Verdict::Continue;
          }});
  }
}

}  // namespace
}  // namespace symnmf::testing
