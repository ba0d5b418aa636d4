#pragma once

// All calls are collective over the finer graph's processes.

#include "graph/graph.hpp"

namespace symnmf {

/// The graph whose nodes are the groups, without the nodes that have none. It is distributed in
/// even blocks, or replicated once it is small.
Graph contract(const Graph& graph, const NodeLabels& groups);

/// Only the totals of that graph's nodes, in even blocks.
std::vector<Totals> cluster_totals(const Graph& graph, const NodeLabels& groups);

/// The labels of any `nodes`, from their owners' blocks; −1 for −1.
std::vector<NodeId> labels_of_nodes(const Communicator& comm, const Partition& owners,
                                    const std::vector<NodeId>& own, std::vector<NodeId> nodes);

/// Gives each node the label that its group has in the contracted graph.
NodeLabels project(const NodeLabels& groups, const Graph& contracted, const NodeLabels& labels);

/// Gives each group the label that its nodes share in `graph`.
NodeLabels lift(const Graph& graph, const NodeLabels& groups, const Graph& contracted,
                const NodeLabels& labels);

}  // namespace symnmf
