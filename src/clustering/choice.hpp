#pragma once

#include "clustering/graph.hpp"

namespace symnmf {

/// Clusters made by merging the more numerous ones of a factorization.
struct Choice {
  NodeLabels labels;
  Index rank = 0;
  /// The modularity on the way down, for each number of clusters that was a candidate.
  std::vector<Index> ranks_tried{};
  std::vector<double> scores{};
  bool has_structure = true;
  bool wants_more = false;  ///< It lies so near the number of columns that more might be better.
};

/// Refines labels that come from `columns` columns, and merges them to between `least` and `most`
/// clusters. Collective, and the same on any processes.
Choice choose_clusters(const Graph& graph, NodeLabels labels, Index columns, Index least,
                       Index most);

/// Gives far nodes a label, and then moves nodes at the resolution that fits. Collective.
void refine_labels(const Graph& graph, NodeLabels& labels, Index clusters);

}  // namespace symnmf
