#pragma once

#include "cluster/candidates.hpp"
#include "graph/moves.hpp"

namespace symnmf {

/// Nested partitions from coarse to fine, one of which is `chosen`. The finer ones are merged from
/// the parts of `finest` that lie in its clusters. Collective.
std::vector<NodeLabels> hierarchy_around(const Graph& graph, const NodeLabels& chosen,
                                         const Candidate& finest, const MoveRules& rules);

}  // namespace symnmf
