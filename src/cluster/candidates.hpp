#pragma once

#include <vector>

#include "graph/fit.hpp"
#include "symnmf/cluster.hpp"

namespace symnmf {

/// A partition of the graph. Its labels have no gaps.
struct Candidate {
  NodeLabels labels;
  Fit fit;
  /// If it was found on a contracted graph, the resolution at which its nodes should still move.
  double unrefined_at = 0;

  bool has_labels() const { return labels.count > 0; }
  double score(double markup) const { return fit.evidence - markup * fit.price; }
};

/// Collective.
Candidate candidate_of(const Graph& graph, NodeLabels labels);

/// What can be said of the best partition.
enum class Structure {
  None,      ///< A random graph has as good ones.
  Doubtful,  ///< Better than that, but it doesn't shorten the description.
  Clear
};

Structure judge(const Fit& fit, const Graph& graph);

/// The partition with the most evidence for each number of clusters. Its score, the evidence less
/// the marked-up price, chooses among them.
class Candidates {
 public:
  /// The labels that are nearest above each end of the range are kept, to be merged down.
  Candidates(RankRange wanted, double highest_markup)
      : wanted_(wanted), highest_markup_(highest_markup) {}

  void restore(std::vector<Candidate> by_count) { all_ = std::move(by_count); }
  /// Frees the labels of those that can no longer be needed.
  void offer(Candidate candidate);

  const std::vector<Candidate>& by_count() const { return all_; }
  double markup() const;
  /// The highest score, in the range or not. A single cluster is the best only if it is alone.
  const Candidate& best() const;
  /// How many have fewer clusters than that.
  Index coarser_than_best() const { return &best() - all_.data(); }
  /// Of those with labels and at least `count` clusters, the one with the fewest; or null.
  const Candidate* just_above(Index count) const;

 private:
  bool may_be_needed(const Candidate& candidate) const;

  RankRange wanted_;
  double highest_markup_;
  std::vector<Candidate> all_;
};

}  // namespace symnmf
