#pragma once

#include "solver/bsum/direction.hpp"
#include "solver/bsum/round_schedule.hpp"
#include "solver/iterate.hpp"

namespace symnmf {

/// Parallel BSUM on a model of F, in which BBᵀ stands for M in all that changes: Y = MX₀ + BBᵀ(X −
/// X₀). So it has the value and the gradient of F at X₀, and a sweep needs neither M nor another
/// process's rows.
class Model {
 public:
  /// `B` has the own rows.
  Model(const Problem& problem, const RowArray& B, Random random);

  struct Descent {
    RowArray X;       ///< The own rows.
    double gain = 0;  ///< By which the model has fallen.
  };
  /// Sweeps from X₀ until a sweep gains under `share` of what the best one did. Momentum carries
  /// over from the last call. Collective.
  Descent descend(const Iterate& from, double share);
  /// For when X did not go where the last descent led.
  void forget_moves() { last_moves_.set_zero(); }
  /// Takes in what the model missed of MD, so that it is exact along D from now on. Collective.
  void learn(const RowArray& D, const RowArray& MD, Index most_columns);

  void save(Snapshot& snapshot) const;
  /// Collective.
  static Model restore(const Problem& problem, const Snapshot& snapshot, Random random);

 private:
  /// Returns the gain.
  double sweep();
  /// Proposes the round's rows, and lays this process's sums out in `message_`.
  void propose(int round);
  /// From the sums of all. Returns the gain.
  double advance(int round);
  RowArray of_round(const RowArray& rows, int round) const {
    return rows.slice(round_starts_[round], round_starts_[round + 1] - round_starts_[round]);
  }

  const Problem& problem_;
  RoundSchedule schedule_;
  Direction direction_;
  // The arrays are sorted by round, so that each round works on one stretch of them.
  std::vector<std::int32_t> row_at_, place_of_;
  std::vector<std::int32_t> places_;  ///< 0, 1, 2 and so on.
  std::vector<Index> round_starts_{0};
  std::vector<double> diagonal_;
  RowArray B_, X_, Y_, last_moves_, all_columns_;
  RowMatrix G_;
  /// For each round, BᵀD for the moves D that its rows of Y have not taken in yet.
  std::vector<RowMatrix> pending_;
  Eigen::VectorXd message_;  ///< The `DirectionSums` and then DᵀB, so that a round takes one sum.
};

}  // namespace symnmf
