#pragma once

#include <map>

#include "clustering/graph.hpp"

namespace symnmf {

/// The graph whose nodes are another's clusters. Every process holds it all, and changes it alike.
class ClusterGraph {
 public:
  struct Cluster {
    Index size = 0;    ///< 0 for one that is empty, or has been merged away.
    Index volume = 0;  ///< The sum of its degrees.
    Index inside = 0;  ///< The part of that which stays in the cluster.
    std::map<std::int32_t, Index> links;
  };

  /// Collective.
  ClusterGraph(const Graph& graph, const NodeLabels& labels, Index clusters);

  const std::vector<Cluster>& clusters() const { return clusters_; }
  Index count() const { return count_; }  ///< Of those that aren't empty.
  double nodes() const { return nodes_; }
  double volume() const { return volume_; }
  double dispersion() const { return dispersion_; }
  /// The weight within clusters, and what the degrees alone would put there.
  double inside() const { return inside_; }
  double inside_by_chance() const { return squared_volumes_ / volume_; }

  double modularity() const { return (inside() - inside_by_chance()) / volume_; }
  /// The resolution at which raising the modularity raises the likelihood of a planted partition
  /// with these clusters' densities (Newman, Phys. Rev. E 94, 052315).
  double fitted_resolution() const;
  double conductance(Index cluster) const;

  void merge(std::int32_t kept, std::int32_t absorbed);
  /// Leaves the nodes of a cluster that has no links without a label.
  void dissolve(std::int32_t cluster);
  /// Carries the merges over to the nodes, and numbers the clusters from 0 by falling size.
  NodeLabels relabelled(const NodeLabels& labels) const;

 private:
  void count_in(const Cluster& cluster, int sign);

  std::vector<Cluster> clusters_;
  std::vector<std::int32_t> merged_into_;  ///< Itself, if it wasn't.
  double nodes_;
  double volume_;
  double dispersion_;
  Index count_ = 0;
  double inside_ = 0;
  double squared_volumes_ = 0;
};

}  // namespace symnmf
