#include "solver/bsum/round_schedule.hpp"

#include "solver/saved.hpp"

namespace symnmf {
namespace {

/// A shorter step shows that momentum overshot, and it starts again from rest.
constexpr double kShortStep = 0.5;
constexpr double kLag = 3;

double step_along(const Line& line, const SolverOptions& options, Index sweep) {
  if (options.step == Step::Constant) return options.step_size;
  // Σγ diverges and Σγ² converges, as the convergence proof needs.
  if (options.step == Step::Diminishing) return std::pow(1 + (sweep - 1) / 10.0, -0.6);
  return options.momentum.value_or(false) ? line.best_or_full_step() : line.best_step();
}

}  // namespace

RoundSchedule::RoundSchedule(const Problem& problem, Random random)
    : problem_(problem),
      random_(random),
      last_steps_(std::min<Index>(problem.options.rounds.value_or(1), problem.M.size())),
      good_steps_(last_steps_) {}

std::optional<Random> RoundSchedule::begin_sweep(Index sweep) {
  // Momentum needs each row to move in the same round of every sweep, so the rounds are kept.
  if (has_momentum() && rounds_.count() > 0) return std::nullopt;
  const Random random = random_.fork(has_momentum() ? 0 : sweep);
  rounds_ = Rounds(problem_.M.facts().partition, problem_.comm.process(), count(), random.fork(0));
  return random.fork(1);
}

double RoundSchedule::momentum(int round) const {
  const double k = good_steps_[round];
  return has_momentum() ? k / (k + kLag) * last_steps_[round] : 0;
}

double RoundSchedule::choose_step(const Line& line, Index sweep, int round) {
  const double step = last_steps_[round] = step_along(line, problem_.options, sweep);
  good_steps_[round] = step < kShortStep ? 0 : good_steps_[round] + 1;
  return step;
}

void RoundSchedule::save(Snapshot& snapshot) const {
  if (!has_momentum()) return;
  snapshot.shared["last_steps"] = last_steps_;
  snapshot.shared["good_steps"] = good_steps_;
}

void RoundSchedule::restore(const Snapshot& snapshot) {
  if (!has_momentum()) return;
  last_steps_ = saved_values(snapshot, "last_steps", count());
  good_steps_ = saved_values(snapshot, "good_steps", count());
}

}  // namespace symnmf
