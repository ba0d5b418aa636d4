#include "cluster/partitions.hpp"

#include "cluster/constants.hpp"
#include "cluster/small_components.hpp"
#include "graph/contraction.hpp"
#include "graph/merging.hpp"
#include "graph/multilevel.hpp"
#include "graph/pieces.hpp"
#include "graph/spreading.hpp"

namespace symnmf {

Candidate grow_clusters(const Graph& graph, const MoveRules& rules) {
  Candidate grown{graph.singletons(), {.resolution = rules.resolution}};
  for (const int passes : {1, 2, 4}) {
    MoveRules next = rules.with(std::max(rules.resolution, grown.fit.resolution), passes);
    next.most_passes = passes;
    grown = candidate_of(
        graph, without_gaps(graph.comm(), move_nodes(graph, std::move(grown.labels), next)));
  }
  return grown;
}

void descend(Graph clusters, NodeLabels labels, const MoveRules& rules,
             std::optional<NodeLabels> limits, const RungVisitor& visit) {
  using namespace cluster_constants;
  for (MoveRules rung = rules; rung.resolution >= kLowestResolution && clusters.entries() > 0;
       rung = rung.with(kRung * rung.resolution, 0)) {
    const NodeLabels merged = connected_pieces(
        clusters, move_nodes(clusters, clusters.singletons(), rung, limits ? &*limits : nullptr));
    if (merged.count == labels.count) continue;
    labels = project(labels, clusters, merged);
    Graph next = contract(clusters, merged);
    if (limits) limits = lift(clusters, merged, next, *limits);
    clusters = std::move(next);
    if (!visit(labels, clusters, rung.resolution)) return;
  }
}

NodeLabels refine_keeping_clusters(const Graph& graph, const NodeLabels& labels,
                                   const MoveRules& rules) {
  NodeLabels moved = move_nodes(graph, labels, rules.with(fit_of(graph, labels).resolution, 0));
  for (bool has_restored = true; has_restored;) {
    const IdSet kept(moved.own, moved.count, &graph.comm());
    has_restored = false;
    for (std::size_t i = 0; i < labels.own.size(); ++i) {
      if (labels.own[i] < 0 || kept.contains(labels.own[i])) continue;
      moved.own[i] = labels.own[i];
      has_restored = true;
    }
    has_restored = graph.comm().any(has_restored);
  }
  return moved;
}

NodeLabels reconnected(const Graph& graph, const NodeLabels& labels) {
  const NodeLabels pieces = by_falling_size(graph, connected_pieces(graph, labels), graph.nodes());
  std::vector<double> minus_largest(labels.count, -static_cast<double>(pieces.count));
  for (std::size_t i = 0; i < labels.own.size(); ++i) {
    if (const NodeId c = labels.own[i]; c >= 0)
      minus_largest[c] = std::max<double>(minus_largest[c], -pieces.own[i]);
  }
  graph.comm().max(minus_largest);
  NodeLabels kept = labels;
  for (std::size_t i = 0; i < labels.own.size(); ++i) {
    if (labels.own[i] >= 0 && -pieces.own[i] != minus_largest[labels.own[i]]) kept.own[i] = -1;
  }
  kept = spread_labels(graph, std::move(kept));
  for (std::size_t i = 0; i < labels.own.size(); ++i) {
    if (kept.own[i] < 0) kept.own[i] = labels.own[i];
  }
  return kept;
}

Candidate with_count(const Graph& graph, NodeLabels labels, Index count, const MoveRules& rules) {
  labels = refine_keeping_clusters(graph, merge_down(graph, std::move(labels), count), rules);
  return candidate_of(graph, merge_down(graph, connected_pieces(graph, labels), count));
}

Candidate connected(const Graph& graph, const Candidate& candidate, Index most) {
  NodeLabels pieces = connected_pieces(graph, candidate.labels);
  if (pieces.count == candidate.labels.count) return candidate;
  return candidate_of(graph, merge_down(graph, std::move(pieces), most));
}

NodeLabels with_resolution(const Graph& graph, const MoveRules& rules) {
  NodeLabels labels = graph.singletons();
  double before = 0;
  for (int cycle = 0;; ++cycle) {
    labels = leiden_cycle(graph, std::move(labels), rules.with(rules.resolution, cycle));
    const double modularity = fit_of(graph, labels).modularity_at(rules.resolution);
    if (cycle > 0 && modularity - before <= cluster_constants::kWorthRepeating * std::abs(before))
      break;
    before = modularity;
  }
  return connected_pieces(graph, labels);
}

}  // namespace symnmf
