// The iterates against literal renderings of the paper. The files in iterates/ hold X after 5
// sweeps from X0 on M, by NumPy, with 3 inner iterations, no momentum and one round.

#include <array>
#include <fstream>

#include "solver/bsum/rounds.hpp"
#include "solver/fixtures.hpp"
#include "solver/randomness.hpp"

namespace symnmf::testing {
namespace {

/// Reads the array and coordinate Matrix Market files of the expected iterates.
RowMatrix read_iterate(const std::string& name) {
  std::ifstream file(tests_folder() / "solver/iterates" / (name + ".mtx"));
  std::string banner;
  std::getline(file, banner);
  for (std::string comment; file.peek() == '%';) std::getline(file, comment);
  const bool symmetric = banner.find("symmetric") != std::string::npos;
  const bool listed = banner.find("coordinate") != std::string::npos;
  Index rows = 0, columns = 0, entries = 0;
  file >> rows >> columns;
  if (listed) file >> entries;
  RowMatrix A = RowMatrix::Zero(rows, columns);
  for (Index i = 0, j = 0; entries-- > 0 && file >> i >> j;) file >> A(i - 1, j - 1);
  for (Index j = 0; !listed && j < columns; ++j) {
    for (Index i = symmetric ? j : 0; i < rows; ++i) file >> A(i, j);
  }
  return symmetric ? RowMatrix(A.selfadjointView<Eigen::Lower>()) : A;
}

TEST(Iterates, MatchTheLiteralReference) {
  const RowMatrix M = read_iterate("M");
  const RowMatrix X0 = read_iterate("X0");
  const std::string names[] = {"sbsum", "vbsum", "vsbsum", "bcd"};
  for (const Storage storage : {Storage::Dense, Storage::Sparse}) {
    for (int rule = 0; rule < 4; ++rule) {
      SolverOptions options = sweeps(5, X0.cols(), kRules[rule]);
      if (names[rule][0] == 'v') options.inner_iterations = 3;
      options.momentum = false;
      const auto check = [&](const Communicator& comm, const std::string& name) {
        const Result result = solve_from(hold(M, storage, comm), options, X0);
        EXPECT_LT(largest_difference(result.X, read_iterate(name)), 1e-9) << name;
      };
      options.schedule = Schedule::Cyclic;
      check(alone(), "cyclic_" + names[rule]);
      if (rule >= 2) continue;
      options.schedule = Schedule::Parallel;
      options.rounds = 1;
      check(world(), "parallel_" + names[rule] + "_search");
      options.step = Step::Constant;
      options.step_size = 0.5;
      check(world(), "parallel_" + names[rule] + "_half");
    }
  }
}

/// Where a slope that is negative at `low` and positive at `high` vanishes.
template <class Slope>
double bisect(const Slope& slope, double low, double high) {
  for (int halving = 0; halving < 70; ++halving) {
    const double middle = (low + high) / 2;
    (slope(middle) < 0 ? low : high) = middle;
  }
  return low;
}

/// sBSUM: the least point of F's quartic along Xᵢⱼ, with c raised until it is convex.
double literal_entry(const RowMatrix& M, const RowMatrix& X, Index i, Index j) {
  const double x = X(i, j);
  const double a = 4;
  const double b = 12 * x;
  const double c = std::max(4 * (X.row(i).squaredNorm() - M(i, i) + X.col(j).squaredNorm() + x * x),
                            b * b / (3 * a));
  const double d = 4 * (X.lazyProduct(X.row(i).transpose()) - M.col(i)).dot(X.col(j));
  const auto slope = [&](double t) { return ((a * t + b) * t + c) * t + d; };
  return slope(-x) >= 0 ? 0 : x + bisect(slope, -x, 100);
}

/// The best step in [0, 1], or 1 if that gains a twentieth as much.
double literal_step(const RowMatrix& M, const RowMatrix& X, const RowMatrix& D) {
  const RowMatrix R = outer(X) - M;
  const RowMatrix B = outer(D);
  const RowMatrix A = outer(X + D) - outer(X) - B;
  const auto dot = [](const RowMatrix& U, const RowMatrix& V) { return U.cwiseProduct(V).sum(); };
  const std::array f{2 * dot(R, A), dot(A, A) + 2 * dot(R, B), 2 * dot(A, B), dot(B, B)};
  const auto change = [&](double t) { return t * (f[0] + t * (f[1] + t * (f[2] + t * f[3]))); };
  const auto slope = [&](double t) {
    return f[0] + t * (2 * f[1] + t * (3 * f[2] + t * 4 * f[3]));
  };
  double best = 0;
  for (int k = 0; k < 100; ++k) {
    const double step = bisect(slope, k / 100.0, (k + 1) / 100.0);
    if (change(step) < change(best)) best = step;
  }
  return change(1) <= 0.05 * change(best) ? 1 : best;
}

TEST(Iterates, OfTheDefaultRuleMatchALiteralOneWithRoundsAndMomentum) {
  const RowMatrix M = read_iterate("M");
  const RowMatrix X0 = read_iterate("X0");
  const SolverOptions options = sweeps(12, X0.cols());
  const Random deal = stream(options, Purpose::Sweeps).fork(0).fork(0).fork(0);
  const Rounds rounds(Partition({0, M.rows()}), 0, 4, deal);
  RowMatrix X = X0;
  RowMatrix last_moves = RowMatrix::Zero(X.rows(), X.cols());
  std::array<double, 4> last_steps{};
  std::array<double, 4> good_steps{};
  int partial_steps = 0;
  for (int turn = 0; turn < 4 * options.max_sweeps; ++turn) {
    const int round = turn % 4;
    const double beta = good_steps[round] / (good_steps[round] + 3) * last_steps[round];
    RowMatrix D = RowMatrix::Zero(X.rows(), X.cols());
    for (const Index i : rounds.own_rows(round)) {
      RowMatrix trial = X;
      for (Index j = 0; j < 2 * X.cols(); ++j) {
        trial(i, j % X.cols()) = literal_entry(M, trial, i, j % X.cols());
      }
      D.row(i) = (trial.row(i) + beta * last_moves.row(i)).cwiseMax(0) - X.row(i);
      last_moves.row(i) = D.row(i);
    }
    const double step = literal_step(M, X, D);
    X += step * D;
    last_steps[round] = step;
    good_steps[round] = step < 0.5 ? 0 : good_steps[round] + 1;
    partial_steps += step < 1 ? 1 : 0;
  }
  EXPECT_GT(partial_steps, 0) << "the test should reach both kinds of step";
  for (const Storage storage : {Storage::Dense, Storage::Sparse}) {
    EXPECT_LT(largest_difference(solve_from(hold(M, storage), options, X0).X, X), 1e-9);
  }
}

}  // namespace
}  // namespace symnmf::testing
