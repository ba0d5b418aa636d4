// Sweeps on the supports, with G in both its forms: full at few columns, and sparse at many.

#include <gtest/gtest.h>

#include "solver/fixtures.hpp"
#include "solver/supports/gram.hpp"
#include "solver/supports/row_store.hpp"

namespace symnmf::testing {
namespace {

constexpr Index kFullRank = 9;
constexpr Index kSparseRank = 520;
/// It keeps a run on the supports, and drops nothing.
constexpr double kNoPruning = 1e-90;
constexpr std::array kMeasures{&Measures::objective, &Measures::stationarity,
                               &Measures::optimality_gap};

/// Clusters of interleaved rows, with a diagonal and some negative entries.
RowMatrix signed_graph(Index rank) {
  const Index n = std::max<Index>(rank + 50, 10 * kFullRank);
  RowMatrix M = clustered_graph(n, std::min<Index>(rank, 100), 4);
  const RowMatrix noise = random_values(n, n, 0.5 / static_cast<double>(n), 5);
  M += noise + RowMatrix(noise.transpose());
  M.diagonal().head(n / 2).array() += 0.5;
  return M;
}

SolverOptions on_supports(Index count, Index rank, double prune) {
  SolverOptions options = sweeps(count, rank);
  options.prune = prune;
  return options;
}

Result solve_sparse(const Matrix& M, const SolverOptions& options, Hooks hooks = {}) {
  const SparseRowMatrix start =
      one_in_each_row(M, options.rank, [&](Index i) { return i % options.rank; });
  hooks.sparse_start = &start;
  return solve(M, options, hooks);
}

Snapshot snapshot_after(const Matrix& M, const SolverOptions& options) {
  Snapshot snapshot;
  solve_sparse(M, options, {.on_sweep = [&](const Progress& progress) {
                 if (progress.is_last) snapshot = progress.snapshot();
                 return Verdict::Continue;
               }});
  return snapshot;
}

TEST(Supports, GiveTheIteratesAndMeasuresOfDenseRows) {
  for (const Index rank : {kFullRank, kSparseRank}) {
    const RowMatrix plain = signed_graph(rank);
    const Matrix M = hold(plain, Storage::Sparse);
    ASSERT_EQ(suits_full_gram(M.block(), rank, true, 0), rank == kFullRank);
    SolverOptions options = sweeps(2, rank);
    options.l1 = 0.05;
    options.l1_squared = 0.1;
    const Result dense = solve_sparse(hold(plain, Storage::Dense), options);
    options.prune = kNoPruning;
    for (const Exchange exchange : {Exchange::Allgather, Exchange::Neighbors}) {
      options.exchange = exchange;
      options.threads = exchange == Exchange::Neighbors ? 2 : 1;
      const Result sparse = solve_sparse(M, options);
      EXPECT_LT(largest_difference(sparse.X, dense.X), 1e-9) << rank;
      for (const auto measure : kMeasures) {
        for (std::size_t k = 0; k < dense.history.size(); ++k)
          EXPECT_NEAR(sparse.history[k].*measure / (dense.history[k].*measure), 1, 1e-8) << rank;
      }
    }
  }
}

TEST(Supports, PruningLetsNoSmallEntryAppearAndFNeverRises) {
  constexpr double kShare = 0.3;
  for (const Index rank : {kFullRank, kSparseRank}) {
    const RowMatrix plain = signed_graph(rank);
    const Matrix M = hold(plain, Storage::Sparse);
    SolverOptions options = on_supports(1, rank, kShare);
    options.step = Step::Constant;  // A full step, so that X is the rows' proposals.
    const RowMatrix X = solve_sparse(M, options).X;
    Index new_entries = 0;
    for (Index i = 0; i < X.rows(); ++i) {
      for (Index j = 0; j < rank; ++j) {
        if (X(i, j) == 0 || j == i % rank) continue;
        ++new_entries;
        EXPECT_GE(X(i, j), kShare * X.row(i).maxCoeff() - 1e-12);
      }
    }
    EXPECT_GT(new_entries, 0);

    const Result pruned = solve_sparse(M, on_supports(4, rank, kShare));
    const Result whole = solve_sparse(M, on_supports(4, rank, kNoPruning));
    expect_descent(pruned);
    EXPECT_EQ(suits_full_gram(M.block(), rank, true, static_cast<double>(pruned.X.count())),
              rank == kFullRank);
    const Measures expected = plain_measures(plain, pruned.X);
    for (const auto measure : kMeasures)
      EXPECT_NEAR(pruned.measures().*measure / (expected.*measure), 1, 1e-9);
    EXPECT_LT(pruned.X.count(), whole.X.count());
  }
}

TEST(Supports, SnapshotsAreNotPaddedAndContinueToTheSameBits) {
  for (const Index rank : {kFullRank, kSparseRank}) {
    const Matrix M = hold(signed_graph(rank), Storage::Sparse, world(), Precision::Single);
    const SolverOptions options = on_supports(2, rank, 0.05);
    const Snapshot snapshot = snapshot_after(M, options);
    const Index nonzeros = solve_sparse(M, options).X.count();
    EXPECT_EQ(snapshot.rows.at("X_nonzeros").cols(), 2 * ((nonzeros + M.size() - 1) / M.size()));
    EXPECT_FALSE(snapshot.shared.contains("gram"));

    const SolverOptions longer = on_supports(5, rank, 0.05);
    const Result unbroken = solve_sparse(M, longer);
    const Result resumed = solve_sparse(M, longer, {.resume = &snapshot});
    EXPECT_EQ(largest_difference(resumed.X, unbroken.X), 0);
    EXPECT_EQ(resumed.measures().stationarity, unbroken.measures().stationarity);
  }
}

TEST(Supports, ADamagedSnapshotIsRefused) {
  const Matrix M = hold(signed_graph(kFullRank), Storage::Sparse);
  const SolverOptions options = on_supports(1, kFullRank, 0.3);
  const Snapshot whole = snapshot_after(M, options);
  const auto expect_refusal = [&](const std::string& name, double value, bool everywhere) {
    Snapshot snapshot = whole;
    if (everywhere) snapshot.rows.at(name).setConstant(value);
    if (world().is_root()) snapshot.rows.at(name)(0, 0) = value;
    EXPECT_THAT([&] { solve_sparse(M, options, {.resume = &snapshot}); }, refuses_with("'X"));
  };
  expect_refusal("X_lengths", -1, false);
  expect_refusal("X_lengths", 1e30, false);
  expect_refusal("X_lengths", kFullRank, true);
  expect_refusal("X_nonzeros", kFullRank, false);
  expect_refusal("X_nonzeros", std::nan(""), false);
}

TEST(RowStore, KeepsRowsThatGrowAndShrinkInSeveralPools) {
  constexpr std::int32_t kRows = 300'000;
  RowStore<float> store(kRows);
  const auto length_of = [](std::int32_t i, int turn) { return (i + 2 * turn) % 5; };
  for (int turn = 0; turn < 3; ++turn) {
    RowQueue<float> grown;
    for (std::int32_t i = 0; i < kRows; ++i)
      store.put(i, std::vector(length_of(i, turn), Nonzero<float>{i, 1.0F + turn}), grown);
    store.take(grown);
    for (std::int32_t i = 0; i < kRows; ++i) {
      ASSERT_EQ(std::ssize(store[i]), length_of(i, turn));
      for (const auto [column, value] : store[i]) ASSERT_TRUE(column == i && value == 1 + turn);
    }
  }
}

/// Anything of size r² or n·r would take over 40 GB. The rows fill several batches.
TEST(Supports, AHubAmongManyTinyClustersTakesLittleMemory) {
  constexpr Index kRank = 100'000;
  constexpr Index kHub = 2 * kRank;
  const Matrix M = sparse_matrix(kHub + 1, Precision::Double, [&](Index i, SparseRows& rows) {
    for (Index j = 0; j < kHub && i == kHub; ++j) rows.append(j, 0.2);
    if (i == kHub) return;
    rows.append(i ^ 1, 1);
    rows.append(kHub, 0.2);
  });
  const SparseRowMatrix start =
      one_in_each_row(M, kRank, [&](Index i) { return std::min(i / 2, kRank - 1); });
  SolverOptions options = on_supports(2, kRank, 0.1);
  options.sparse_x = true;
  options.exchange = Exchange::Neighbors;
  const Result result = solve(M, options, {.sparse_start = &start});
  EXPECT_LT(result.sparse_X->nonZeros(), 3 * kHub);
  // An edge by itself is best fitted by √½ at both ends.
  EXPECT_NEAR(result.sparse_X->coeff(10, 5), std::sqrt(0.5), 0.1);
  EXPECT_LT(result.measures().objective, 0.9 * result.history[0].objective);
}

}  // namespace
}  // namespace symnmf::testing
