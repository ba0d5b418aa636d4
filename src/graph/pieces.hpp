#pragma once

#include "graph/graph.hpp"

namespace symnmf {

/// Splits each cluster into its connected pieces, numbered by their first nodes. They are also cut
/// where they cross the clusters of `within`. Collective.
NodeLabels connected_pieces(const Graph& graph, const NodeLabels& labels,
                            const NodeLabels* within = nullptr);

/// Appends, to the names of the own nodes, the names that other processes know for the later slots.
using WithOthers = std::function<std::vector<NodeId>(const std::vector<NodeId>&)>;

/// The least node in the piece of each own node. `roots` has the lowest slot of each slot's piece,
/// as far as this process's edges show. Collective.
std::vector<NodeId> least_nodes(const Communicator& comm, const Partition& owners,
                                const std::vector<NodeId>& roots, const WithOthers& with_others);

}  // namespace symnmf
