#pragma once

#include "graph/graph.hpp"

namespace symnmf {

/// How well clusters explain a graph, as a degree-corrected planted partition: for each sign, a
/// density within each cluster, and one between them.
struct Fit {
  Index count = 0;
  double evidence = 0;    ///< The gain in log-likelihood over no clusters, in nats.
  double price = 0;       ///< The description length of the partition, in nats.
  double modularity = 0;  ///< With that of the negative edges subtracted, in proportion.
  /// The resolution at which raising the modularity raises the likelihood, for these densities
  /// (Newman, Phys. Rev. E 94, 052315).
  double resolution = 1;

  double by_chance = 0;  ///< What the modularity subtracts for the positive edges.

  double saving() const { return evidence - price; }
  double modularity_at(double gamma) const { return modularity - (gamma - 1) * by_chance; }
};

/// Of the clusters that are the nodes of a contracted graph. Collective.
Fit fit_of(const Graph& clusters);
/// The same without contracting. Collective.
Fit fit_of(const Graph& graph, const NodeLabels& labels);

/// Sets the `dispersion` and the `skew` of a first graph. Collective.
Graph with_dispersion(Graph graph);

}  // namespace symnmf
