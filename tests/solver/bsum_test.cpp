// The iterates and measures of the BSUM rules.

#include "kernels/cubic.hpp"
#include "kernels/proposals.hpp"
#include "solver/algebra.hpp"
#include "solver/bsum/line_search.hpp"
#include "solver/bsum/rounds.hpp"
#include "solver/bsum/rules.hpp"
#include "solver/fixtures.hpp"
#include "support/targets.hpp"

namespace symnmf::testing {
namespace {

TEST(Cubic, RootsWorkedByHand) {
  EXPECT_DOUBLE_EQ(cubic_root(0, 8), 2);
  EXPECT_DOUBLE_EQ(cubic_root(1, 10), 2);
  EXPECT_DOUBLE_EQ(cubic_root(1e8, 1e-6), 1e-14);
  EXPECT_DOUBLE_EQ(cubic_root(1e200, 1e200), 1);
  EXPECT_EQ(cubic_root(3, -1), 0);
  EXPECT_DOUBLE_EQ(quartic_minimiser(-4, 0), 2);
  EXPECT_DOUBLE_EQ(quartic_minimiser(-10, -3), 3);
  EXPECT_EQ(quartic_minimiser(-7, -6), 0);  // The well at t = 2 is the shallower one.
}

Eigen::VectorXd plain_proposal(Algorithm rule, int passes, const RowProblem& row,
                               Eigen::VectorXd x) {
  const Eigen::VectorXd start = x;
  if (rule != Algorithm::Sbsum) update_row(rule, row, passes, x);
  for (Index j = 0; rule == Algorithm::Sbsum && j < x.size(); ++j)
    x[j] = sbsum_entry(row, start, j);
  return x;
}

void check_proposals(Algorithm rule, Precision precision, Index n, Index r, double diagonal_size) {
  const RowMatrix X = random_values(n, r, 0.6, n + r).cwiseAbs();
  const RowMatrix G = X.transpose().lazyProduct(X);
  const RowMatrix Y = X.lazyProduct(G).cwiseProduct(random_values(n, r, 0.9, 3).cwiseAbs());
  const RowMatrix last = random_values(n, r, 0.5, 4);
  const RowMatrix diagonal = diagonal_size * G.maxCoeff() * random_values(n, 1, 1, 5);
  const ProposalInputs inputs{.rule = rule,
                              .passes = rule == Algorithm::Bcd ? 1 : 3,
                              .X = to_array(X, precision),
                              .Y = to_array(Y, precision),
                              .diagonal = {diagonal.data(), diagonal.data() + n},
                              .G = to_array(G, precision),
                              .shift = 0.25,
                              .mask = to_array(RowMatrix::Ones(1, r), precision),
                              .last_moves = to_array(last, precision),
                              .momentum = 0.1};
  std::vector<std::int32_t> rows;
  for (std::int32_t i = 0; i < n; i += 1 + i % 2) rows.push_back(i);
  std::vector<std::int32_t> moved(n);
  RowArray D(n, r, precision);
  RowArray moved_x(n, r, precision);
  const auto outcome = Proposer(r, precision).propose(inputs, rows, moved.data(), D, moved_x);

  RowMatrix found = RowMatrix::Zero(n, r);
  const RowMatrix moves = to_matrix(D);
  for (Index m = 0; m < outcome.moved; ++m) found.row(moved[m]) = moves.row(m);
  RowMatrix expected = RowMatrix::Zero(n, r);
  for (const Index i : rows) {
    const Eigen::VectorXd x = X.row(i);
    const RowProblem row{G - outer(x), (Y.row(i).transpose() - diagonal(i) * x).array() - 0.25,
                         diagonal(i)};
    expected.row(i) =
        (plain_proposal(rule, inputs.passes, row, x).transpose() + 0.1 * last.row(i)).cwiseMax(0) -
        X.row(i);
  }
  const double tolerance = precision == Precision::Double ? 1e-11 : 2e-3;
  EXPECT_LT(largest_difference(found, expected), tolerance * (1 + expected.cwiseAbs().maxCoeff()));
  const RowMatrix pulls = expected.array() * (Y.array() - 0.25);
  EXPECT_NEAR(outcome.d_dot_y - 0.25 * outcome.d_sum, pulls.sum(),
              tolerance * pulls.cwiseAbs().sum());
  EXPECT_EQ(largest_difference(to_matrix(inputs.last_moves).row(0), found.row(0)), 0);
}

TEST(Proposals, MatchThePlainRulesOnEveryTarget) {
  if (!world().is_root()) return;
  for_each_target([] {
    for (const Algorithm rule : kRules) {
      for (const Precision precision : {Precision::Double, Precision::Single}) {
        for (const auto& [n, r] : {std::pair{3, 1}, {9, 2}, {131, 7}, {270, 17}, {5000, 3}}) {
          SCOPED_TRACE(::testing::Message() << static_cast<int>(rule) << " " << n << "×" << r);
          check_proposals(rule, precision, n, r, 0);
          check_proposals(rule, precision, n, r, 1);
        }
      }
    }
  });
}

TEST(Line, FindsTheLeastOfTheQuartic) {
  for (std::uint64_t seed = 0; seed < 200; ++seed) {
    const RowMatrix M = noisy_gram(4, 2, seed, 1);
    const RowMatrix X = random_values(4, 2, 1, seed + 1);
    const RowMatrix D = (1 + seed % 4) * random_values(4, 2, 1, seed + 2);
    DirectionSums sums(2);
    sums.linear_term() = D.cwiseProduct(RowMatrix(M.lazyProduct(X))).sum();
    sums.curvature() = D.cwiseProduct(RowMatrix(M.lazyProduct(D))).sum();
    sums.XtD() = X.transpose().lazyProduct(D);
    sums.DtD() = D.transpose().lazyProduct(D);
    const Line line(sums, X.transpose().lazyProduct(X));
    const auto F = [&](double step) { return (M - outer(X + step * D)).squaredNorm(); };
    EXPECT_NEAR(line.change(0.3), F(0.3) - F(0), 1e-9 * F(0));
    for (int k = 0; k <= 50; ++k) ASSERT_LE(F(line.best_step()), F(k / 50.0) * (1 + 1e-12));
  }
}

TEST(Rounds, DealEveryRowOnceInEqualShares) {
  for (const int count : {1, 3, 4, 8, 11}) {
    const Partition partition({0, 1024, 1024, 1700, 3333});
    const Rounds whole(Partition({0, 3333}), 0, count, Random(7));
    std::vector<int> seen(3333);
    for (int round = 0; round < count; ++round) {
      std::vector<std::int32_t> joined;
      for (int p = 0; p < 4; ++p) {
        const Rounds part(partition, p, count, Random(7));
        for (const Index i : part.own_rows(round)) joined.push_back(partition.begin(p) + i);
      }
      EXPECT_TRUE(std::ranges::equal(joined, whole.own_rows(round)));
      EXPECT_NEAR(std::ssize(joined), 3333.0 / count, 8 % count == 0 ? 2 : 128);
      for (const Index i : joined) ++seen[i];
    }
    EXPECT_THAT(seen, ::testing::Each(1));
  }
}

void expect_true_measures(const RowMatrix& M, const Result& result, double tolerance) {
  const Measures plain = plain_measures(M, result.X, result.options.l1, result.options.l1_squared);
  const Measures& reported = result.measures();
  EXPECT_NEAR(reported.objective, plain.objective, tolerance * M.squaredNorm());
  EXPECT_NEAR(reported.relative_error, plain.relative_error, 100 * tolerance);
  EXPECT_NEAR(reported.stationarity, plain.stationarity, 100 * tolerance);
  EXPECT_NEAR(reported.optimality_gap, plain.optimality_gap,
              100 * tolerance * (1 + M.norm() * result.X.norm()));
}

TEST(Bsum, DescendsAndReportsTrueMeasuresOnRandomProblems) {
  for (int seed = 0; seed < repeats(96); ++seed) {
    SCOPED_TRACE(seed);
    const Random random(seed);
    const Index n = 2 + random.below(0, 60);
    const auto storage = static_cast<Storage>(seed % 3);
    const RowMatrix A = storage == Storage::Factored ? random_values(n, 1 + n / 3, 0.9, seed)
                        : storage == Storage::Dense  ? noisy_gram(n, 3, seed, 0.5)
                                                     : clustered_graph(n, 2, seed);
    const RowMatrix M = storage == Storage::Factored ? outer(A) : A;
    SolverOptions options =
        sweeps(15, 1 + random.below(1, std::min<Index>(n, 12)), kRules[seed % 4]);
    options.seed = seed;
    options.init = static_cast<Init>(random.below(2, 2));
    options.l1 = random.below(3, 3) == 0 ? 0.7 : 0;
    options.l1_squared = random.below(4, 3) == 0 ? 0.3 : 0;
    options.schedule = static_cast<Schedule>(std::max<Index>(random.below(5, 5) - 2, 0));
    const bool parallel = options.schedule == Schedule::Parallel;
    if (parallel) options.rounds = 1 + random.below(6, 12);
    if (parallel) options.momentum = random.below(7, 2) == 0;
    const Result result =
        solve_descending(hold(A, storage, parallel ? world() : alone()), M, options);
    ASSERT_EQ(result.history.size(), 16);
    expect_true_measures(M, result, 1e-12);
  }
}

TEST(Bsum, SinglePrecisionReportsTrueMeasuresEvenOfACloseFit) {
  const RowMatrix A = random_values(600, 5, 0.5, 1).cwiseAbs();
  const RowMatrix M = noisy_gram(600, 5, 1, 1e-4);
  for (const Storage storage : {Storage::Dense, Storage::Sparse, Storage::Factored}) {
    const bool factored = storage == Storage::Factored;
    const Result result =
        solve(hold(factored ? A : M, storage, world(), Precision::Single), sweeps(40, 5));
    const double error = plain_measures(factored ? outer(A) : M, result.X).relative_error;
    EXPECT_LT(error, 1e-3);
    EXPECT_NEAR(result.measures().relative_error, error, 1e-7);
  }
}

TEST(Bsum, AllStoragesGiveTheSameIterates) {
  const RowMatrix A = random_values(530, 9, 0.3, 2).cwiseAbs();
  const Communicator& comm = world();
  for (const Algorithm rule : kRules) {
    const RowMatrix X = solve(hold(outer(A), Storage::Dense), sweeps(5, 4, rule)).X;
    const Matrix sparse_factor =
        make_matrix(comm, distribute(A, Storage::Sparse), true, Precision::Double);
    for (const Matrix& M :
         {hold(outer(A), Storage::Sparse), hold(A, Storage::Factored), sparse_factor}) {
      EXPECT_LT(largest_difference(solve(M, sweeps(5, 4, rule)).X, X), 1e-8);
    }
  }
}

TEST(Bsum, OtherStepsMakeProgress) {
  const Matrix M = hold(noisy_gram(80, 4, 3), Storage::Dense);
  for (const Step step : {Step::Constant, Step::Diminishing}) {
    SolverOptions options = sweeps(200, 4, Algorithm::Vbsum);
    options.init = Init::Random;
    options.step = step;
    options.step_size = 0.5;
    const Result result = solve(M, options);
    EXPECT_LT(result.measures().relative_error, 0.3 * result.history[0].relative_error);
  }
}

}  // namespace
}  // namespace symnmf::testing
