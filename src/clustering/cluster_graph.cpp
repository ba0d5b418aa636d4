#include "clustering/cluster_graph.hpp"

#include <algorithm>
#include <cmath>
#include <numeric>

namespace symnmf {

ClusterGraph::ClusterGraph(const Graph& graph, const NodeLabels& labels, Index clusters)
    : clusters_(clusters),
      merged_into_(clusters),
      nodes_(static_cast<double>(graph.nodes())),
      volume_(static_cast<double>(std::max<Index>(graph.volume(), 1))),
      dispersion_(graph.dispersion()) {
  std::iota(merged_into_.begin(), merged_into_.end(), 0);
  std::vector<std::vector<std::int32_t>> members(clusters);
  for (std::int32_t i = 0; i < graph.own_nodes(); ++i) {
    if (const Index label = labels[graph.first_node() + i]; label >= 0) members[label].push_back(i);
  }
  struct Link {
    std::int32_t from, to;
    Index weight;
  };
  std::vector<Link> links;
  std::vector<Index> volumes(clusters);
  WeightsByCluster weights(clusters);
  for (std::int32_t from = 0; from < clusters; ++from) {
    for (const Index i : members[from]) {
      weights.add(graph, i, labels, true);
      volumes[from] += graph.degree(i);
    }
    weights.drain([&](std::int32_t to, Index weight) { links.push_back({from, to, weight}); });
  }
  graph.comm().sum(std::span(volumes));
  for (const auto& [from, to, weight] : graph.comm().concatenate(links)) {
    (from == to ? clusters_[from].inside : clusters_[from].links[to]) += weight;
  }
  for (const std::int32_t label : labels) {
    if (label >= 0) ++clusters_[label].size;
  }
  for (Index c = 0; c < clusters; ++c) {
    clusters_[c].volume = volumes[c];
    if (clusters_[c].size > 0) count_in(clusters_[c], 1);
  }
}

void ClusterGraph::count_in(const Cluster& cluster, int sign) {
  count_ += sign;
  inside_ += sign * static_cast<double>(cluster.inside);
  squared_volumes_ += sign * std::pow(static_cast<double>(cluster.volume), 2);
}

double ClusterGraph::fitted_resolution() const {
  const double within = inside() / inside_by_chance();
  const double between = (volume_ - inside()) / (volume_ - inside_by_chance());
  if (!(within > between)) return 1;
  const double floored = std::max(between, 1e-6);
  return (within - floored) / std::log(within / floored);
}

double ClusterGraph::conductance(Index cluster) const {
  const auto own = static_cast<double>(clusters_[cluster].volume);
  const double cut = own - static_cast<double>(clusters_[cluster].inside);
  return cut > 0 ? cut / std::min(own, volume_ - own) : 0;
}

void ClusterGraph::merge(std::int32_t kept, std::int32_t absorbed) {
  Cluster& a = clusters_[kept];
  const Cluster b = std::exchange(clusters_[absorbed], {});
  count_in(a, -1);
  count_in(b, -1);
  a.size += b.size;
  a.volume += b.volume;
  a.inside += b.inside;
  for (const auto& [other, weight] : b.links) {
    clusters_[other].links.erase(absorbed);
    if (other == kept) {
      a.inside += 2 * weight;
    } else {
      a.links[other] += weight;
      clusters_[other].links[kept] += weight;
    }
  }
  count_in(a, 1);
  merged_into_[absorbed] = kept;
}

void ClusterGraph::dissolve(std::int32_t cluster) {
  count_in(std::exchange(clusters_[cluster], {}), -1);
}

NodeLabels ClusterGraph::relabelled(const NodeLabels& labels) const {
  std::vector<std::int32_t> by_size(clusters_.size());
  std::iota(by_size.begin(), by_size.end(), 0);
  std::ranges::stable_sort(by_size, {}, [&](std::int32_t c) { return -clusters_[c].size; });
  std::vector<std::int32_t> number(clusters_.size(), -1);
  for (std::int32_t k = 0; k < count_; ++k) number[by_size[k]] = k;
  for (std::size_t c = 0; c < number.size(); ++c) {
    std::int32_t last = merged_into_[c];
    while (merged_into_[last] != last) last = merged_into_[last];
    number[c] = number[last];
  }
  NodeLabels renamed = labels;
  for (std::int32_t& label : renamed) label = label < 0 ? -1 : number[label];
  return renamed;
}

}  // namespace symnmf
