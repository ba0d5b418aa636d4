#pragma once

#include "solver/problem.hpp"
#include "symnmf/snapshot.hpp"

namespace symnmf {

/// The results of several starts, of which each process keeps its own rows, in the user's units.
/// All calls but `add` and `save` are collective.
class Consensus {
 public:
  explicit Consensus(const Problem& problem) : problem_(problem) {}

  Index size() const { return std::ssize(runs_); }
  void add(RowMatrix own_rows) { runs_.push_back(std::move(own_rows)); }

  /// The median of the runs, entry by entry, with their columns matched to those of run `leader`.
  RowMatrix shared_start(Index leader) const;
  /// For each column of X, how well the columns that match it agree between the runs: the share of
  /// their variance over the rows that they have in common (an intraclass correlation), or 0.
  std::vector<double> stability(const RowMatrix& own_X) const;

  void save(Snapshot& snapshot) const;
  void restore(const Snapshot& snapshot, Index runs);

 private:
  /// For each run, the order of its columns that best matches `target`.
  std::vector<std::vector<Index>> orders_for(const RowMatrix& target) const;
  RowMatrix centred(const RowMatrix& own_rows) const;

  const Problem& problem_;
  std::vector<RowMatrix> runs_;
};

}  // namespace symnmf
