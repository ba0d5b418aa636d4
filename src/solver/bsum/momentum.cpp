#include "solver/bsum/momentum.hpp"

#include "solver/algebra.hpp"
#include "solver/saved.hpp"

namespace symnmf {
namespace {

/// A shorter step shows that momentum overshot, and it starts again from rest.
constexpr double kShortStep = 0.5;
constexpr double kLag = 3;

}  // namespace

Momentum::Momentum(const Problem& problem, int rounds)
    : problem_(problem),
      on_(problem.options.momentum.value_or(false)),
      last_moves_(on_ ? problem.M.local_rows() : 0, problem.rank, problem.precision),
      last_steps_(rounds),
      good_steps_(rounds) {}

double Momentum::weight(int round) const {
  const double k = good_steps_[round];
  return on_ ? k / (k + kLag) * last_steps_[round] : 0;
}

void Momentum::note_step(int round, double step) {
  last_steps_[round] = step;
  good_steps_[round] = step < kShortStep ? 0 : good_steps_[round] + 1;
}

void Momentum::save(Snapshot& snapshot) const {
  if (!on_) return;
  snapshot.rows["last_moves"] = to_matrix(last_moves_, problem_.x_scale);
  snapshot.shared["last_steps"] = last_steps_;
  snapshot.shared["good_steps"] = good_steps_;
}

void Momentum::restore(const Snapshot& snapshot) {
  if (!on_) return;
  last_moves_ = saved_rows(problem_, snapshot, "last_moves", 1 / problem_.x_scale);
  last_steps_ = saved_values(snapshot, "last_steps", std::ssize(last_steps_));
  good_steps_ = saved_values(snapshot, "good_steps", std::ssize(good_steps_));
}

}  // namespace symnmf
