#pragma once

// Both functions are collective, and their results don't depend on the processes.

#include "clustering/graph.hpp"

namespace symnmf {

/// Gives each node without a label the one that its labelled neighbours weigh most for, from the
/// nearest such nodes outward. Only the rows of nodes without a label are read. An own node takes
/// its `preferred` label instead, if one of those neighbours has it.
void spread_labels(const Graph& graph, NodeLabels& labels, Index clusters,
                   std::span<const std::int32_t> preferred = {});

/// Moves single nodes to a neighbour's cluster while that raises the modularity at this resolution.
/// A cluster keeps its last node, unless it `may_empty`. `seed` decides the order.
void move_nodes(const Graph& graph, NodeLabels& labels, Index clusters, double resolution,
                bool may_empty = false, std::uint64_t seed = 0);

}  // namespace symnmf
