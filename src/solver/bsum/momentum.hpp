#pragma once

#include <vector>

#include "solver/problem.hpp"
#include "symnmf/snapshot.hpp"

namespace symnmf {

/// Adds β times a block's last move to its proposal, with β = k/(k + 3) after k good steps of its
/// round. The line search still picks the step, so F never rises.
class Momentum {
 public:
  Momentum(const Problem& problem, int rounds);

  /// The own rows of each round's last D; no rows if momentum is off.
  const RowArray& last_moves() const { return last_moves_; }
  /// The weight of `last_moves` in this round's proposals.
  double weight(int round) const;
  void note_step(int round, double step);

  void save(Snapshot& snapshot) const;
  void restore(const Snapshot& snapshot);

 private:
  const Problem& problem_;
  bool on_;
  RowArray last_moves_;
  std::vector<double> last_steps_;
  std::vector<double> good_steps_;
};

}  // namespace symnmf
