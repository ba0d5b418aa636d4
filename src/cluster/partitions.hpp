#pragma once

// Ways to make a partition by moves and merges. All are collective.

#include <optional>

#include "cluster/candidates.hpp"
#include "graph/moves.hpp"

namespace symnmf {

/// Grows clusters from single nodes, each time at the resolution that fits those found so far, but
/// not below that of `rules`. So it finds about the finest scale that the graph has.
Candidate grow_clusters(const Graph& graph, const MoveRules& rules);

/// Sees the labels of the nodes, their contracted graph and the resolution. False ends the descent.
using RungVisitor = std::function<bool(const NodeLabels&, const Graph&, double)>;

/// Lowers the resolution rung by rung from that of `rules`, and merges whole clusters by moves on
/// `clusters`, the contracted graph of `labels`, so that the rungs are nested. If the clusters have
/// labels in `limits`, only those with equal ones merge.
void descend(Graph clusters, NodeLabels labels, const MoveRules& rules,
             std::optional<NodeLabels> limits, const RungVisitor& visit);

/// Moves nodes at the resolution that fits the labels. A cluster that would vanish is kept whole.
NodeLabels refine_keeping_clusters(const Graph& graph, const NodeLabels& labels,
                                   const MoveRules& rules);

/// Merges down to `count` clusters and refines them. They are connected.
Candidate with_count(const Graph& graph, NodeLabels labels, Index count, const MoveRules& rules);

/// Splits the clusters that aren't connected, and merges again if that gives more than `most`.
Candidate connected(const Graph& graph, const Candidate& candidate, Index most);

/// Leiden cycles at the resolution of `rules`, until the modularity hardly rises.
NodeLabels with_resolution(const Graph& graph, const MoveRules& rules);

/// Each cluster keeps its number and its largest piece. The other pieces join their neighbours'
/// clusters, if their component has one.
NodeLabels reconnected(const Graph& graph, const NodeLabels& labels);

}  // namespace symnmf
