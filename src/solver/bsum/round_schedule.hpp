#pragma once

#include <optional>

#include "solver/bsum/line_search.hpp"
#include "solver/bsum/rounds.hpp"
#include "solver/problem.hpp"
#include "symnmf/snapshot.hpp"

namespace symnmf {

/// Which rows move in each round of a parallel sweep, with what momentum, and how far.
///
/// Momentum adds β times a row's last move to its proposal, with β = k/(k + 3) after k good steps
/// of its round. The line search still picks the step, so F never rises.
class RoundSchedule {
 public:
  RoundSchedule(const Problem& problem, Random random);

  /// If it deals the rows anew, it returns a generator for whatever else is dealt.
  std::optional<Random> begin_sweep(Index sweep);
  int count() const { return static_cast<int>(last_steps_.size()); }
  RowList own_rows(int round) const { return rounds_.own_rows(round); }

  bool has_momentum() const { return problem_.options.momentum.value_or(false); }
  /// The weight of the last moves in this round's proposals.
  double momentum(int round) const;
  double choose_step(const Line& line, Index sweep, int round);

  void save(Snapshot& snapshot) const;
  void restore(const Snapshot& snapshot);

 private:
  const Problem& problem_;
  Random random_;
  Rounds rounds_;
  std::vector<double> last_steps_;
  std::vector<double> good_steps_;
};

}  // namespace symnmf
