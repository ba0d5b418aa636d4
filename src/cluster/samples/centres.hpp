#pragma once

// Where edges say nothing, the clusters' centres decide. Both calls are collective.

#include "graph/graph.hpp"
#include "matrix/table.hpp"

namespace symnmf {

/// Merges groups by Ward's rule until `count` are left. They must be numbered by falling size. Of
/// very many, the smallest lose their labels instead.
NodeLabels join_by_centres(const Communicator& comm, const Table& points, NodeLabels groups,
                           Index count);

/// Gives each `wanted` own row the finest level's cluster with the nearest centre, and those that
/// hold that cluster at the other levels.
void label_by_centres(const Communicator& comm, const Table& points, std::span<const NodeId> wanted,
                      std::vector<NodeLabels>& levels);

}  // namespace symnmf
