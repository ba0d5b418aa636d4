#pragma once

#include "graph/graph.hpp"

namespace symnmf {

/// The components of a graph, parted into those that are searched and the small ones.
struct GraphComponents {
  /// Small ones have under `share` of the largest volume, with the weights capped. None is small if
  /// `least_clusters` needs some of them cut. Isolated nodes are in neither. Collective.
  GraphComponents(const Graph& graph, float cap, double share, Index least_clusters);

  /// Whether they are clusters by themselves, unlike the small trees of a random graph. Collective.
  bool differ_from_chance(const Graph& graph, float cap) const;

  NodeLabels large;
  NodeLabels small;
  bool has_giant = true;  ///< Whether one has most of the volume.
};

/// Gives the nodes that have a label in `more` clusters of their own, after those of `labels`.
NodeLabels appended(NodeLabels labels, const NodeLabels& more);

/// Numbers the clusters by falling size, and leaves those after the first `most` without a label.
/// Collective.
NodeLabels by_falling_size(const Graph& graph, NodeLabels labels, Index most);

}  // namespace symnmf
