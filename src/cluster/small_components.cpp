#include "cluster/small_components.hpp"

#include <numeric>

#include "graph/contraction.hpp"
#include "graph/fit.hpp"
#include "graph/pieces.hpp"

namespace symnmf {

GraphComponents::GraphComponents(const Graph& graph, float cap, double share,
                                 Index least_clusters) {
  const Communicator& comm = graph.comm();
  NodeLabels linked{std::vector<NodeId>(graph.own_nodes()), 1};
  for (Index i = 0; i < graph.own_nodes(); ++i) linked.own[i] = graph.neighbors(i).empty() ? -1 : 0;
  large = connected_pieces(graph, linked);
  small = {std::vector<NodeId>(graph.own_nodes(), -1), 0};
  if (large.count < 2) return;

  const Graph components = contract(graph.capped(cap), large);
  Weight largest = 0;
  for (const Totals& component : components.totals()) largest = std::max(largest, component.volume);
  largest = comm.max(largest);
  has_giant = 2 * static_cast<double>(largest) > components.sums().volume();
  const double least = share * static_cast<double>(largest);
  NodeLabels is_small{{}, 2};
  for (const Totals& component : components.totals())
    is_small.own.push_back(static_cast<double>(component.volume) < least ? 1 : 0);
  // A small component is one cluster, and a large one can have as many as it has nodes.
  const Index small_count = components.comm().sum(Index{std::ranges::count(is_small.own, 1)});
  is_small = project(large, components, is_small);
  if (small_count + comm.sum(Index{std::ranges::count(is_small.own, 0)}) < least_clusters) return;
  small.count = large.count;
  for (Index i = 0; i < graph.own_nodes(); ++i) {
    if (is_small.own[i] == 1) std::swap(small.own[i], large.own[i]);
  }
  large = without_gaps(comm, std::move(large));
  small = without_gaps(comm, std::move(small));
}

bool GraphComponents::differ_from_chance(const Graph& graph, float cap) const {
  const NodeLabels all = appended(large, small);
  return all.count > 1 && fit_of(with_dispersion(graph.capped(cap, &all)), all).saving() > 0;
}

NodeLabels appended(NodeLabels labels, const NodeLabels& more) {
  for (std::size_t i = 0; i < labels.own.size(); ++i) {
    if (more.own[i] >= 0) labels.own[i] = static_cast<NodeId>(labels.count + more.own[i]);
  }
  labels.count += more.count;
  return labels;
}

NodeLabels by_falling_size(const Graph& graph, NodeLabels labels, Index most) {
  const std::vector<Index> sizes = sizes_of(graph.comm(), labels);
  std::vector<NodeId> order(labels.count);
  std::iota(order.begin(), order.end(), 0);
  std::ranges::stable_sort(order, {}, [&](NodeId c) { return -sizes[c]; });
  std::vector<NodeId> number(labels.count, -1);
  labels.count = std::min(labels.count, most);
  for (NodeId k = 0; k < labels.count; ++k) number[order[k]] = k;
  for (NodeId& label : labels.own) label = label < 0 ? -1 : number[label];
  return labels;
}

}  // namespace symnmf
