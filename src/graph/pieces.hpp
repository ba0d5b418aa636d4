#pragma once

#include "graph/graph.hpp"

namespace symnmf {

/// Splits each cluster into its connected pieces, numbered by their first nodes. They are also cut
/// where they cross the clusters of `within`. Collective.
NodeLabels connected_pieces(const Graph& graph, const NodeLabels& labels,
                            const NodeLabels* within = nullptr);

}  // namespace symnmf
