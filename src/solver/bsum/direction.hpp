#pragma once

#include <vector>

#include "kernels/proposals.hpp"
#include "solver/bsum/line_search.hpp"
#include "solver/problem.hpp"

namespace symnmf {

/// This process's part of a round's direction D: the rows that move, and their sums.
class Direction {
 public:
  explicit Direction(const Problem& problem);

  void clear();
  /// Proposes `rows`, counted from the first own row, and adds those that move.
  void propose(const ProposalInputs& inputs, RowList rows);

  Moves moves() const;
  DirectionSums& sums() { return sums_; }

 private:
  struct Worker {
    Proposer proposer;
    RowArray moved_x;
    DirectionSums sums;
    Index moved = 0;
    double d_dot_y = 0;
  };
  void propose_run(const ProposalInputs& inputs, RowList rows, Index first, Worker& worker);

  const Problem& problem_;
  std::vector<Worker> workers_;
  std::vector<std::int32_t> rows_;
  RowArray D_;
  Index count_ = 0;
  double d_dot_y_ = 0;
  DirectionSums sums_;
};

}  // namespace symnmf
