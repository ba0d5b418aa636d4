#pragma once

#include <vector>

#include "comm/communicator.hpp"
#include "matrix/nonzeros.hpp"

namespace symnmf {

/// A cluster for each of the n nodes, or −1. Every process holds them all.
using NodeLabels = std::vector<std::int32_t>;

/// The positive entries of a symmetric matrix, as edges. Their weights are scaled to whole numbers,
/// whose sums don't depend on their order, and so not on the processes.
class Graph {
 public:
  /// Collective.
  Graph(const Communicator& comm, Table table);

  const Communicator& comm() const { return comm_; }
  Index nodes() const { return table_.rows(); }
  Index first_node() const { return table_.partition.begin(comm_.process()); }
  Index own_nodes() const { return std::ssize(degrees_); }
  const Partition& partition() const { return table_.partition; }

  /// Own nodes are counted from the first.
  Index degree(Index i) const { return degrees_[i]; }
  template <class Visit>
  void for_each_edge(Index i, const Visit& visit) const {
    for_each_nonzero(table_, i, [&](Index j, double value) {
      if (value > 0) visit(j, static_cast<Index>(value / largest_ * steps_) + 1);
    });
  }
  void prefetch_edges(Index i) const {
    if (const auto* rows = std::get_if<SparseRows>(&table_.local)) {
      __builtin_prefetch(rows->indices.data() + rows->starts[i]);
      __builtin_prefetch(rows->values.data() + rows->starts[i]);
    }
  }

  Index volume() const { return volume_; }  ///< The sum of all degrees.
  /// What a weight of 1 stands for in the matrix.
  double unit() const { return largest_ / steps_; }
  /// The weight that counts as one observation: the variance of the pairs' weights over their mean.
  /// In a sparse, unweighted graph that is one edge.
  double dispersion() const { return dispersion_; }

 private:
  Communicator comm_;
  Table table_;
  double largest_ = 0;
  double steps_ = 0;  ///< The weight of the largest entry.
  std::vector<Index> degrees_;
  Index volume_ = 0;
  double dispersion_ = 0;
};

/// Sums a node's weights by cluster, at a cost that doesn't grow with the number of clusters.
class WeightsByCluster {
 public:
  explicit WeightsByCluster(Index clusters) : weights_(clusters) {}

  /// Adds the edges of own node i; its loop only `with_loop`.
  void add(const Graph& graph, Index i, const NodeLabels& labels, bool with_loop = false) {
    const Index self = with_loop ? -1 : graph.first_node() + i;
    graph.for_each_edge(i, [&](Index j, Index weight) {
      if (labels[j] < 0 || j == self) return;
      if (weights_[labels[j]] == 0) met_.push_back(labels[j]);
      weights_[labels[j]] += weight;
    });
  }
  Index operator[](Index cluster) const { return weights_[cluster]; }
  /// Calls `visit(cluster, weight)` for each that was met, in that order, and forgets them.
  template <class Visit>
  void drain(const Visit& visit) {
    for (const std::int32_t cluster : met_) visit(cluster, std::exchange(weights_[cluster], 0));
    met_.clear();
  }

 private:
  std::vector<Index> weights_;
  std::vector<std::int32_t> met_;
};

}  // namespace symnmf
