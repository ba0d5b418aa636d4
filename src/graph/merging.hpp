#pragma once

// Merges by average linkage: first the two nodes with the largest weight between them, over the
// product of their volumes. All calls are collective.

#include "graph/graph.hpp"

namespace symnmf {

/// One round: of the links that are some node's closest, the closest few are merged, but so that
/// `least` nodes remain. It merges none only if there is no edge.
NodeLabels merge_round(const Graph& graph, Index least);

/// Merges the clusters until `least` are left, or no edge joins two.
NodeLabels merge_down(const Graph& graph, NodeLabels labels, Index least);

}  // namespace symnmf
