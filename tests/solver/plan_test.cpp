#include "solver/plan.hpp"

#include <gtest/gtest.h>

#include "solver/fixtures.hpp"

namespace symnmf::testing {
namespace {

SolverOptions planned(Index rank, double prune = 0, bool sparse_x = false) {
  SolverOptions options = sweeps(2, rank);
  options.prune = prune;
  options.sparse_x = sparse_x;
  options.whole_x = false;
  return resolve(options, 1);
}

TEST(Plan, TheFormFollowsRankPruningAndSize) {
  const Matrix M = disjoint_edges(1 << 16);
  const auto form = [&](const SolverOptions& options) {
    return plan_solve(M.block(), options).form;
  };
  EXPECT_EQ(form(planned(255, 0, true)), Form::Dense);
  EXPECT_EQ(form(planned(3, 0.1)), Form::Supports);
  EXPECT_EQ(form(planned(511, 0, true)), Form::Cheaper);
  EXPECT_EQ(form(planned(512, 0, true)), Form::Supports);
  EXPECT_EQ(form(planned(512)), Form::Cheaper);
  EXPECT_EQ(form(resolve(sweeps(2, 512, Algorithm::Vbsum), 1)), Form::Dense);
  const Matrix dense = hold(noisy_gram(300, 2, 1), Storage::Dense);
  EXPECT_EQ(plan_solve(dense.block(), planned(256)).form, Form::Dense);
}

TEST(Plan, TheStartDoesNotDependOnTheFormOfTheResult) {
  const Matrix small = disjoint_edges(1 << 12);
  const Matrix large = disjoint_edges(1 << 17);
  for (const bool sparse_x : {false, true}) {
    const auto init = [&](const Matrix& M, Index rank, double prune) {
      return plan_solve(M.block(), planned(rank, prune, sparse_x)).init;
    };
    EXPECT_EQ(init(small, 256, 0), Init::Spectral);
    EXPECT_EQ(init(small, 256, 0.1), Init::Local);
    EXPECT_EQ(init(small, 512, 0), Init::Local);
    EXPECT_EQ(init(small, 513, 0), Init::Spectral);  // Too few rows for each column.
    EXPECT_EQ(init(large, 255, 0.1), Init::Spectral);
    EXPECT_EQ(init(large, 256, 0), Init::Local);
  }
}

TEST(Plan, DenseRowsCountOnlyIfTheyMayBeMade) {
  const Matrix M = disjoint_edges(1 << 17);
  const auto dense_x = static_cast<double>(4 * M.local_rows() * 300);
  const auto plan = [&](const SolverOptions& options, GivenStart given) {
    return plan_solve(M.block(), options, given);
  };
  SolverOptions options = planned(300, 0.1, true);
  options.init = Init::Spectral;
  const Plan sparse = plan(options, GivenStart::Sparse);
  EXPECT_TRUE(sparse.begins_on_supports);
  EXPECT_EQ(sparse.peak_bytes, sparse.first_bytes);
  EXPECT_GE(plan(options, GivenStart::Dense).first_bytes, dense_x);
  EXPECT_GE(plan(options, GivenStart::None).first_bytes, dense_x);
  options.restarts = 2;
  const Plan restarted = plan(options, GivenStart::Sparse);
  EXPECT_EQ(restarted.first_bytes, sparse.first_bytes);
  EXPECT_GT(restarted.peak_bytes, std::max(sparse.peak_bytes, dense_x));
}

TEST(Plan, BytesOnTheSupportsGrowWithNeitherNTimesRNorRSquared) {
  const Matrix M = disjoint_edges(1 << 17);
  const SolveSetting checkpointed{.takes_snapshots = true};
  const SolverOptions options = planned(1 << 16, 0.1, true);
  EXPECT_LT(plan_solve(M.block(), options, GivenStart::Sparse, checkpointed).peak_bytes, 2e8);
}

}  // namespace
}  // namespace symnmf::testing
