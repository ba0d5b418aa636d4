#pragma once

// Graphs that every process knows whole, and their labels.

#include <map>

#include "graph/matrix_graph.hpp"
#include "support/distribute.hpp"

namespace symnmf::testing {

using AllLabels = std::vector<NodeId>;

struct EdgeList {
  Index nodes = 0;
  std::map<std::pair<Index, Index>, double> entries{};

  void join(Index a, Index b, double weight = 1) { entries[{a, b}] = entries[{b, a}] = weight; }
  /// Adds that many new nodes.
  void add_clique(Index size) {
    for (Index i = nodes; i < nodes + size; ++i) {
      for (Index j = nodes; j < i; ++j) join(i, j);
    }
    nodes += size;
  }

  MatrixGraph on(const Communicator& comm) const {
    const Partition blocks =
        comm.processes() == 1 ? Partition({0, nodes}) : uneven_partition(nodes);
    SparseRows rows;
    for (Index i = blocks.begin(comm.process()); i < blocks.end(comm.process());
         ++i, rows.end_row()) {
      for (auto e = entries.lower_bound({i, 0}); e != entries.lower_bound({i + 1, 0}); ++e)
        rows.append(e->first.second, e->second);
    }
    return graph_of(comm, {blocks, nodes, std::move(rows)});
  }
};

inline EdgeList ring_of_cliques(Index cliques, Index size) {
  EdgeList edges;
  for (Index c = 0; c < cliques; ++c) edges.add_clique(size);
  for (Index c = 0; c < cliques; ++c) edges.join(c * size, (c * size + size + 1) % edges.nodes);
  return edges;
}

/// Node i is in group i mod `groups`. With `is_signed`, weights are uneven, and negative between
/// the groups.
inline EdgeList planted_groups(Index nodes, Index groups, Index degree, double mixing,
                               bool is_signed = false) {
  EdgeList edges{nodes};
  const Random random(nodes);
  for (Index e = 0; e < nodes * degree / 2; ++e) {
    const Index i = random.fork(0).below(e, nodes);
    Index j = random.fork(1).below(e, nodes);
    if (random.fork(2).uniform(e) >= mixing) j += i % groups - j % groups;
    const double weight = (i % groups == j % groups ? 1 : -1) * random.fork(3).exponential(e);
    if (i != j) edges.join(i, j, is_signed ? weight : 1);
  }
  return edges;
}

inline NodeLabels own_part(const Graph& graph, const AllLabels& all) {
  const auto first = all.begin() + graph.first_node();
  return {{first, first + graph.own_nodes()}, std::ranges::max(all) + 1};
}

inline AllLabels gathered(const Graph& graph, const NodeLabels& labels) {
  return graph.comm().concatenate(labels.own);
}

template <class Label>
AllLabels labels_by(Index nodes, const Label& label_of) {
  AllLabels all(nodes);
  for (Index i = 0; i < nodes; ++i) all[i] = static_cast<NodeId>(label_of(i));
  return all;
}

/// Numbers the clusters by their first nodes.
inline AllLabels in_order(AllLabels labels) {
  std::map<NodeId, NodeId> numbers;
  for (NodeId& label : labels) {
    if (label >= 0) label = numbers.try_emplace(label, numbers.size()).first->second;
  }
  return labels;
}

}  // namespace symnmf::testing
