#pragma once

// What clusters amount to in the positive entries of the matrix, with its diagonal and with no cap.

#include <optional>

#include "graph/matrix_graph.hpp"

namespace symnmf {

/// Every process holds the figures of all clusters. All but the getters are collective.
class ClusterMeasures {
 public:
  ClusterMeasures(const MatrixGraph& input, const NodeLabels& labels);

  double modularity() const;
  /// Of each cluster: its cut, over its volume or the rest's.
  std::vector<double> conductances() const;
  /// The mean entries of a square grid over the matrix, with the rows sorted by cluster.
  std::vector<double> picture() const;
  /// X = SAH/√W for the labels' indicator H and the weights W within them: then XXᵀ is SAS as the
  /// clusters see it. S is (degree + shift)^-½ if there is a shift, and otherwise 1. Entries below
  /// `prune` of their row's largest are left out.
  SparseRows start(std::optional<double> shift, double prune) const;

 private:
  /// Calls `visit(slot, weight)` for the loop and the positive edges of own node i.
  template <class Visit>
  void for_each_entry(NodeId i, const Visit& visit) const;
  /// For each own node, its place when all are sorted by cluster, with those without a label last.
  std::vector<NodeId> sorted_places() const;

  const MatrixGraph& input_;
  const Graph& graph_;
  Index count_;
  std::vector<NodeId> labels_;   ///< By slot.
  std::vector<Weight> volumes_;  ///< With one more, for the nodes without a label.
  std::vector<Weight> inside_;
  double volume_ = 0;
};

}  // namespace symnmf
