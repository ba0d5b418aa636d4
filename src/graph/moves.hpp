#pragma once

#include <functional>

#include "graph/graph.hpp"
#include "kernels/random.hpp"

namespace symnmf {

/// The modularity at resolution γ sums wᵢⱼ − (γV₊ − V₋)·dᵢdⱼ/V² over the pairs that share a
/// cluster, for the nodes' volumes d, their sum V, and its positive and negative parts.
struct MoveRules {
  double resolution = 1;
  Random random{0};  ///< Of the order of the nodes, and of ties.
  int most_passes = 20;
  /// Called on all processes after each pass. If it returns false, on all, no further pass is made.
  std::function<bool()> goes_on{};

  MoveRules with(double other_resolution, std::uint64_t key) const {
    return {other_resolution, random.fork(key), most_passes, goes_on};
  }
};

/// Moves single nodes to a neighbour's cluster while that raises the modularity. Clusters keep
/// their numbers, and may become empty. Only whole components may lack a label. With `within`, only
/// edges inside its clusters, which must contain those of `labels`, count. Collective.
NodeLabels move_nodes(const Graph& graph, NodeLabels labels, const MoveRules& rules,
                      const NodeLabels* within = nullptr);

}  // namespace symnmf
