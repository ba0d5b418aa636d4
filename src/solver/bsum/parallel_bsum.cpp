#include "solver/bsum/parallel_bsum.hpp"

#include "solver/algebra.hpp"
#include "solver/bsum/direction.hpp"
#include "solver/bsum/momentum.hpp"
#include "solver/bsum/rounds.hpp"
#include "solver/measure.hpp"

namespace symnmf {
namespace {

/// With momentum, the full step is taken if it gains this share of what the best step gains. Only a
/// full step takes entries exactly to zero.
constexpr double kFullStepShare = 0.05;
/// An entry on its way to zero gets there once it is this many roundings of a typical entry.
constexpr double kNegligible = 16;

class ParallelBsum final : public Method {
 public:
  ParallelBsum(const Problem& problem, Random random)
      : problem_(problem),
        options_(problem.options),
        random_(random),
        round_count_(
            static_cast<int>(std::min<Index>(options_.rounds.value_or(1), problem.M.size()))),
        direction_(problem),
        momentum_(problem, round_count_) {}

  void sweep(Iterate& iterate, Index sweep) override {
    // Momentum needs each row to move in the same round of every sweep, so the rounds are kept.
    const bool keep_rounds = options_.momentum.value_or(false);
    if (!keep_rounds || rounds_.count() == 0) draw_rounds(random_.fork(keep_rounds ? 0 : sweep));
    const Communicator& comm = problem_.comm;
    comm.in_lockstep([&] {
      for (int round = 0; round < round_count_; ++round) {
        comm.attempt([&] { propose(iterate, round); });
        const Moves moves = direction_.moves();
        problem_.exchange.share(moves);
        DirectionSums& sums = sums_along(iterate, moves);
        comm.attempt([&] {
          const Line line(sums, regularised_gram(problem_, iterate.G));
          const double step = choose_step(line, sweep);
          advance(iterate, moves, line, step);
          momentum_.note_step(round, step);
        });
      }
    });
  }

  bool descends() const override { return options_.step == Step::Search; }
  void save(Snapshot& snapshot) const override { momentum_.save(snapshot); }
  void restore(const Snapshot& snapshot) override { momentum_.restore(snapshot); }

 private:
  bool by_entries() const { return options_.algorithm == Algorithm::Sbsum; }

  /// sBSUM deals entries: the columns fall into groups, and group g of a row comes g rounds after
  /// the row's own. The other rules have one group.
  void draw_rounds(Random random) {
    rounds_ =
        Rounds(problem_.M.facts().partition, problem_.comm.process(), round_count_, random.fork(0));
    const Index r = problem_.rank;
    const Index groups = by_entries() ? std::min<Index>(r, round_count_) : 1;
    const std::vector<Index> order = random.fork(1).permutation(r);
    column_groups_ = tabulate(groups, r, problem_.precision,
                              [&](Index g, Index j) { return order[j] % groups == g ? 1 : 0; });
  }

  /// New values for this process's share of the round, all from the same X.
  void propose(const Iterate& iterate, int round) {
    ProposalInputs inputs{.rule = options_.algorithm,
                          .passes = options_.inner_iterations.value_or(1),
                          .X = iterate.X,
                          .Y = iterate.Y,
                          .diagonal = problem_.M.facts().diagonal,
                          .G = to_array(regularised_gram(problem_, iterate.G), problem_.precision),
                          .shift = problem_.l1 / 4,
                          .mask = {},
                          .last_moves = momentum_.last_moves(),
                          .momentum = momentum_.weight(round)};
    direction_.clear();
    for (int group = 0; group < column_groups_.rows(); ++group) {
      inputs.mask = column_groups_.slice(group, 1);
      direction_.propose(inputs, rounds_.own_rows((round + round_count_ - group) % round_count_));
    }
  }

  /// The round's only pass over M, and the sum from which all processes find the same step.
  DirectionSums& sums_along(Iterate& iterate, const Moves& moves) {
    DirectionSums& sums = direction_.sums();
    sums.curvature() = problem_.exchange.stage(moves, iterate.Y);
    problem_.comm.sum(std::span(sums.values.data(), sums.values.size()));
    return sums;
  }

  double choose_step(const Line& line, Index sweep) const {
    if (options_.step == Step::Constant) return options_.step_size;
    // Σγ diverges and Σγ² converges, as the convergence proof needs.
    if (options_.step == Step::Diminishing) return std::pow(1 + (sweep - 1) / 10.0, -0.6);
    const double best = line.best_step();
    const bool may_round_up = options_.momentum.value_or(false);
    return may_round_up && line.change(1) <= kFullStepShare * line.change(best) ? 1 : best;
  }

  void advance(Iterate& iterate, const Moves& moves, const Line& line, double step) {
    const double negligible = kNegligible * problem_.epsilon() * problem_.typical_entry();
    problem_.exchange.advance(moves, step, negligible, iterate.Y);
    line.advance_gram(step, iterate.G);
  }

  const Problem& problem_;
  const SolverOptions& options_;
  Random random_;
  int round_count_;
  Rounds rounds_;
  RowArray column_groups_;
  Direction direction_;
  Momentum momentum_;
};

}  // namespace

std::unique_ptr<Method> make_parallel_bsum(const Problem& problem, Random random) {
  return std::make_unique<ParallelBsum>(problem, random);
}

}  // namespace symnmf
