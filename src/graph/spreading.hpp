#pragma once

#include "graph/graph.hpp"

namespace symnmf {

/// Gives each node with a negative label the one that its labelled neighbours weigh most for, from
/// the nearest such nodes outward. Only those nodes' edges are read. An own node takes its
/// `preferred` label instead, if one of those neighbours has it. Collective.
NodeLabels spread_labels(const Graph& graph, NodeLabels labels,
                         std::span<const NodeId> preferred = {});

}  // namespace symnmf
