#include "solver/bsum/parallel_bsum.hpp"

#include "solver/algebra.hpp"
#include "solver/bsum/direction.hpp"
#include "solver/bsum/round_schedule.hpp"
#include "solver/measure.hpp"
#include "solver/saved.hpp"

namespace symnmf {
namespace {

class ParallelBsum final : public Method {
 public:
  ParallelBsum(const Problem& problem, Random random)
      : problem_(problem),
        options_(problem.options),
        schedule_(problem, random),
        direction_(problem),
        last_moves_(schedule_.has_momentum() ? problem.M.local_rows() : 0, problem.rank,
                    problem.precision) {}

  void sweep(Iterate& iterate, Index sweep) override {
    if (const std::optional<Random> random = schedule_.begin_sweep(sweep)) deal_columns(*random);
    const Communicator& comm = problem_.comm;
    comm.in_lockstep([&] {
      for (int round = 0; round < schedule_.count(); ++round) {
        comm.attempt([&] { propose(iterate, round); });
        const Moves moves = direction_.moves();
        problem_.exchange().share(moves);
        DirectionSums& sums = sums_along(iterate, moves);
        comm.attempt([&] {
          const Line line(sums, regularised_gram(problem_, iterate.G));
          advance(iterate, moves, line, schedule_.choose_step(line, sweep, round));
        });
      }
    });
  }

  bool descends() const override { return options_.step == Step::Search; }
  void save(Snapshot& snapshot) const override {
    schedule_.save(snapshot);
    if (schedule_.has_momentum())
      snapshot.rows["last_moves"] = to_matrix(last_moves_, problem_.x_scale);
  }
  void restore(const Snapshot& snapshot) override {
    schedule_.restore(snapshot);
    if (schedule_.has_momentum())
      last_moves_ = saved_rows(problem_, snapshot, "last_moves", 1 / problem_.x_scale);
  }

 private:
  bool by_entries() const { return options_.algorithm == Algorithm::Sbsum; }

  /// sBSUM deals entries: the columns fall into groups, and group g of a row comes g rounds after
  /// the row's own. The other rules have one group.
  void deal_columns(Random random) {
    const Index r = problem_.rank;
    const Index groups = by_entries() ? std::min<Index>(r, schedule_.count()) : 1;
    const std::vector<Index> order = random.permutation(r);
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
                          .last_moves = last_moves_,
                          .momentum = schedule_.momentum(round)};
    direction_.clear();
    for (int group = 0; group < column_groups_.rows(); ++group) {
      inputs.mask = column_groups_.slice(group, 1);
      direction_.propose(
          inputs, schedule_.own_rows((round + schedule_.count() - group) % schedule_.count()));
    }
  }

  /// The round's only pass over M, and the sum from which all processes find the same step.
  DirectionSums& sums_along(Iterate& iterate, const Moves& moves) {
    DirectionSums& sums = direction_.sums();
    sums.curvature() = problem_.exchange().stage(moves, iterate.Y);
    problem_.comm.sum(std::span(sums.values.data(), sums.values.size()));
    return sums;
  }

  void advance(Iterate& iterate, const Moves& moves, const Line& line, double step) {
    problem_.exchange().advance(moves, step, problem_.negligible(), iterate.Y);
    line.advance_gram(step, iterate.G);
  }

  const Problem& problem_;
  const SolverOptions& options_;
  RoundSchedule schedule_;
  RowArray column_groups_;
  Direction direction_;
  RowArray last_moves_;  ///< The own rows of each round's last D; no rows without momentum.
};

}  // namespace

std::unique_ptr<Method> make_parallel_bsum(const Problem& problem, Random random) {
  return std::make_unique<ParallelBsum>(problem, random);
}

}  // namespace symnmf
