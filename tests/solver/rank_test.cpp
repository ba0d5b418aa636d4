#include <gmock/gmock.h>

#include "solver/algebra.hpp"
#include "solver/consensus.hpp"
#include "solver/fixtures.hpp"
#include "solver/rank_search.hpp"

namespace symnmf::testing {
namespace {

SolverOptions limited(Index rank, Index sweeps) {
  SolverOptions options;
  options.rank = rank;
  options.max_sweeps = sweeps;
  return options;
}

TEST(HiddenPairs, AreLeftOutOfTheFitAndScoredAndPutBack) {
  const RowMatrix A = noisy_gram(37, 3, 1);
  const Matrix M = hold(A, Storage::Dense);
  const SolverOptions options = limited(3, 5);
  const Result before = solve(M, options);
  const Folds folds(M.block(), 4, Random(1));
  {
    HiddenPairs hidden(M.block(), folds, 2);
    const Result fit = solve(M, options);
    const RowMatrix is_hidden = RowMatrix::NullaryExpr(
        37, 37, [&](Index i, Index j) { return i != j && folds.of(i, j) == 2 ? 1.0 : 0.0; });
    const RowMatrix squares = (A - outer(fit.X)).cwiseAbs2();
    const double on_hidden = squares.cwiseProduct(is_hidden).sum();
    const double scale = M.block().facts().scale;
    EXPECT_EQ(is_hidden, is_hidden.transpose());
    EXPECT_NEAR(fit.measures().objective, squares.sum() - on_hidden, 1e-8);
    EXPECT_NEAR(scale * hidden.error_of(
                            to_array(own_rows(fit.X, M), Precision::Double, 1 / std::sqrt(scale))),
                std::sqrt(on_hidden / is_hidden.sum()), 1e-10);
  }
  EXPECT_EQ(solve(M, options).X, before.X);
}

TEST(RankSearch, GoesOnFromAnyInterruptionToTheSameBitsAndLeavesMWhole) {
  const Matrix M = hold(noisy_gram(40, 4, 2, 0.02), Storage::Dense);
  const RowMatrix before = solve(M, limited(2, 2)).X;
  const RankChoice choice{{1, 9}, 3};
  RankSearch whole(M, choice, {});
  ASSERT_TRUE(whole.run([](Index, int) { return true; }));
  EXPECT_EQ(whole.chosen(), 4);

  std::optional<Snapshot> saved;
  for (bool is_done = false; !is_done;) {
    RankSearch search(M, choice, {});
    if (saved) search.restore(*saved);
    std::optional<std::pair<Index, int>> first;
    is_done = search.run([&](Index rank, int fold) {
      return *(first = first.value_or(std::pair(rank, fold))) == std::pair(rank, fold);
    });
    saved = search.save();
    if (is_done) {
      EXPECT_EQ(search.scores().errors, whole.scores().errors);
    }
  }
  const auto fail_on_one = [](Index, int) {
    if (world().is_root()) throw Error("enough");
    return true;
  };
  EXPECT_THROW(world().together([&] { RankSearch(M, choice, {}).run(fail_on_one); }), Error);
  EXPECT_EQ(solve(M, limited(2, 2)).X, before);
}

TEST(Consensus, MatchesShuffledColumnsAndTellsThoseThatDiffer) {
  constexpr Index kRows = 300;
  const Matrix M = hold(noisy_gram(kRows, 2, 1), Storage::Dense);
  const Problem problem(M.block(), limited(4, 0), Form::Dense, {});
  const RowMatrix common = random_values(kRows, 4, 1, 9).cwiseAbs();
  Consensus consensus(problem);
  for (int run = 0; run < 5; ++run) {
    RowMatrix X = common;
    X.col(2) = random_values(kRows, 1, 1, run).cwiseAbs();
    if (run > 0) X = X(Eigen::all, Random(run).permutation(4)).eval();
    consensus.add(own_rows(X, M));
  }
  const std::vector<Index> shared{0, 1, 3};
  EXPECT_EQ(consensus.shared_start(0)(Eigen::all, shared), own_rows(common, M)(Eigen::all, shared));
  using ::testing::DoubleNear;
  EXPECT_THAT(consensus.stability(own_rows(common, M)),
              ::testing::ElementsAre(DoubleNear(1, 1e-12), DoubleNear(1, 1e-12), DoubleNear(0, 0.1),
                                     DoubleNear(1, 1e-12)));
}

TEST(Consensus, ContinuesToTheSameBitsFromAnySweep) {
  const Matrix M = hold(noisy_gram(30, 3, 4), Storage::Dense);
  SolverOptions options = limited(4, 2);
  options.restarts = 3;
  options.consensus = true;
  std::vector<Snapshot> snapshots;
  const auto keep = [&](const Progress& progress) {
    snapshots.push_back(progress.snapshot());
    return Verdict::Continue;
  };
  const Result whole = solve(M, options, {.on_sweep = keep});
  EXPECT_EQ(snapshots.size(), 12);
  for (const Snapshot& snapshot : snapshots) {
    const Result resumed = solve(M, options, {.resume = &snapshot});
    EXPECT_EQ(resumed.X, whole.X);
    EXPECT_EQ(resumed.stability, whole.stability);
    EXPECT_EQ(resumed.restart_objectives, whole.restart_objectives);
  }
}

}  // namespace
}  // namespace symnmf::testing
