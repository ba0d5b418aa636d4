#include "graph/spreading.hpp"

#include "graph/weight_sums.hpp"

namespace symnmf {
namespace {

/// −1 if no neighbour has a label.
NodeId heaviest_label(const Graph& graph, NodeId i, const NodeLabels& by_slot, NodeId preferred,
                      WeightSums& sums) {
  const auto list_edges = [&](const auto& add) {
    graph.for_each_edge(i, [&](NodeId j, Weight weight) {
      if (by_slot.own[j] >= 0) add(by_slot.own[j], weight, j);
    });
  };
  std::pair<Weight, NodeId> best{std::numeric_limits<Weight>::min(), -1};
  sums.sum(std::ssize(graph.neighbors(i)), by_slot.count, list_edges, [&](const auto& sum) {
    const auto label = static_cast<NodeId>(sum.key);
    const Weight weight = label == preferred ? std::numeric_limits<Weight>::max() : sum.weight;
    if (weight > best.first) best = {weight, label};
  });
  return best.second;
}

}  // namespace

NodeLabels spread_labels(const Graph& graph, NodeLabels labels, std::span<const NodeId> preferred) {
  labels.own = graph.with_ghosts(labels.own);
  // A slot without a label, and an own neighbour.
  std::vector<std::pair<NodeId, NodeId>> waits_for;
  std::vector<NodeId> due;
  for (NodeId i = 0; i < graph.own_nodes(); ++i) {
    if (labels.own[i] >= 0) continue;
    due.push_back(i);
    for (const NodeId j : graph.neighbors(i)) {
      if (labels.own[j] < 0) waits_for.emplace_back(j, i);
    }
  }
  std::ranges::sort(waits_for);
  const Updates ghosts(graph.ghost_requests(), graph.own_nodes());
  WeightSums sums;
  while (graph.comm().any(!due.empty())) {
    std::vector<NodeId> labelled;
    std::vector<NodeId> taken;
    for (const NodeId i : std::exchange(due, {})) {
      const NodeId label =
          heaviest_label(graph, i, labels, preferred.empty() ? -1 : preferred[i], sums);
      if (label < 0) continue;
      labelled.push_back(i);
      taken.push_back(label);
    }
    for (std::size_t k = 0; k < taken.size(); ++k) labels.own[labelled[k]] = taken[k];
    std::vector<NodeId> slots = labelled;
    ghosts.push(
        labelled, [&](NodeId i) { return labels.own[i]; },
        [&](Index ghost, NodeId label) {
          labels.own[slots.emplace_back(static_cast<NodeId>(graph.own_nodes() + ghost))] = label;
        });
    for (const NodeId slot : slots) {
      auto pair = std::ranges::lower_bound(waits_for, std::pair(slot, 0));
      for (; pair != waits_for.end() && pair->first == slot; ++pair) {
        if (labels.own[pair->second] < 0) due.push_back(pair->second);
      }
    }
    std::ranges::sort(due);
    due.erase(std::unique(due.begin(), due.end()), due.end());
  }
  labels.own.resize(graph.own_nodes());
  return labels;
}

}  // namespace symnmf
