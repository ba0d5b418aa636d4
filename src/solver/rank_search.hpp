#pragma once

#include <map>

#include "matrix/hidden_pairs.hpp"
#include "symnmf/rank_choice.hpp"
#include "symnmf/solve.hpp"

namespace symnmf {

/// Finds the smallest r whose error on hidden pairs is within a standard error of the best. The
/// ranks double until that error has stopped falling, and the gaps that matter are then halved.
/// Each fit starts from that of the same fold at a neighbouring rank.
class RankSearch {
 public:
  /// M must be dense, and the range within its size. Collective.
  RankSearch(const Matrix& M, const RankChoice& choice, const SolverOptions& options);

  /// Asks `goes_on` after each sweep, with the rank and the fold; it must answer alike on all
  /// processes. Returns whether the search is complete. Collective.
  bool run(const std::function<bool(Index, int)>& goes_on);

  /// Of the ranks that all folds have tried.
  RankScores scores() const;
  /// The lowest of the range, if there is no such rank.
  Index chosen() const;
  /// Whether the lowest error beats that of the pairs' mean by a standard error.
  bool has_structure() const;

  /// Holds the finished fits; an unfinished one begins anew.
  Snapshot save() const;
  void restore(const Snapshot& snapshot);

 private:
  /// The hidden error and the own rows of X, for each fold so far.
  struct Trial {
    std::vector<double> errors;
    std::vector<RowMatrix> fits;
    bool starts_from_narrower = false;  ///< No higher rank had been tried.
  };
  using Trials = std::map<Index, Trial>;
  RowMatrix start_for(Trials::const_iterator place, int fold) const;
  bool is_complete(const Trial& trial) const { return std::ssize(trial.errors) == folds_.count(); }
  std::optional<Index> next_rank() const;
  bool fit(Index rank, const std::function<bool(Index, int)>& goes_on);

  const Matrix& M_;
  RankRange range_;
  SolverOptions options_;
  Folds folds_;
  Trials trials_;
};

}  // namespace symnmf
