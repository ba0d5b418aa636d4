#pragma once

#include "graph/moves.hpp"

namespace symnmf {

/// Raises the modularity by one cycle of the Leiden method (Traag, Waltman and van Eck, 2019):
/// moves of nodes, the same on the contracted graph of small groups within the clusters, and moves
/// of nodes again. The labels come back without gaps. Collective.
NodeLabels leiden_cycle(const Graph& graph, NodeLabels labels, const MoveRules& rules);

/// The second half of that: a cycle on the contracted graph of the groups, from the clusters of
/// `labels` or else from single groups, and then moves of nodes. Collective.
NodeLabels move_groups(const Graph& graph, const NodeLabels& groups, const NodeLabels* labels,
                       const MoveRules& rules);

}  // namespace symnmf
