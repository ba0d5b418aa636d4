#include "graph/merging.hpp"

#include "graph/contraction.hpp"
#include "graph/forest.hpp"
#include "graph/weight_sums.hpp"
#include "kernels/threads.hpp"

namespace symnmf {
namespace {

/// A round merges one node in this many, so its links are hardly stale, and rounds are few.
constexpr Index kOneMergeIn = 8;

struct Link {
  double distance;  ///< Minus the linkage.
  NodeId low, high;
  bool operator<(const Link& other) const {
    return std::tie(distance, low, high) < std::tie(other.distance, other.low, other.high);
  }
};

std::vector<Link> closest_links(const Graph& graph) {
  std::vector<double> volumes;
  for (const Totals& node : graph.totals()) volumes.push_back(static_cast<double>(node.volume));
  volumes = graph.with_ghosts(volumes);
  std::vector<Link> links(graph.own_nodes(), {std::numeric_limits<double>::max(), -1, -1});
  in_parallel(graph.own_nodes(), graph.node_cost(), [&](Index begin, Index end) {
    WeightSums sums;
    for (Index i = begin; i < end; ++i) {
      const auto list_edges = [&](const auto& add) {
        graph.for_each_edge(i, [&](NodeId j, Weight weight) { add(j, weight, j); });
      };
      sums.sum(std::ssize(graph.neighbors(i)), graph.slots(), list_edges, [&](const auto& sum) {
        const double distance = -static_cast<double>(sum.weight) / (volumes[i] * volumes[sum.key]);
        if (distance > links[i].distance) return;
        const auto [low, high] = std::minmax({graph.id_of(i), graph.id_of(sum.key)});
        links[i] = std::min(links[i], {distance, low, high});
      });
    }
  });
  std::erase_if(links, [](const Link& link) { return link.low < 0; });
  return links;
}

}  // namespace

NodeLabels merge_round(const Graph& graph, Index least) {
  std::vector<Link> links = graph.comm().concatenate(closest_links(graph));
  Index merges = std::min(graph.nodes() - least, std::ssize(links) / kOneMergeIn + 1);
  // Both ends may list a link.
  const auto end = links.begin() + std::clamp<Index>(2 * merges, 0, std::ssize(links));
  std::nth_element(links.begin(), end, links.end());
  std::sort(links.begin(), end);
  Forest forest(graph.nodes());
  for (auto link = links.begin(); link != end && merges > 0; ++link)
    merges -= forest.join(link->low, link->high) ? 1 : 0;
  NodeLabels merged{std::vector<NodeId>(graph.own_nodes()), graph.nodes()};
  for (Index i = 0; i < graph.own_nodes(); ++i)
    merged.own[i] = static_cast<NodeId>(forest.root(graph.id_of(i)));
  return without_gaps(graph.comm(), std::move(merged));
}

NodeLabels merge_down(const Graph& graph, NodeLabels labels, Index least) {
  if (labels.count <= least) return labels;
  for (Graph clusters = contract(graph, labels); clusters.entries() > 0;) {
    const NodeLabels merged = merge_round(clusters, least);
    labels = project(labels, clusters, merged);
    if (labels.count <= least) break;
    clusters = contract(clusters, merged);
  }
  return labels;
}

}  // namespace symnmf
