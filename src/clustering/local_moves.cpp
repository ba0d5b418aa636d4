#include "clustering/local_moves.hpp"

#include <algorithm>

#include "kernels/random.hpp"
#include "kernels/threads.hpp"

namespace symnmf {
namespace {

/// The nodes of a batch decide at once. With this many in a pass, neighbours seldom do.
constexpr int kBatches = 8;
constexpr int kMostPasses = 12;
/// Passes end when fewer than this share of the nodes move.
constexpr double kFewMoves = 5e-4;
constexpr Index kNodeWork = 1000;
constexpr Index kNodesAhead = 8;

struct NodeMove {
  std::int32_t node;
  std::int32_t cluster;
  Index degree;
};

}  // namespace

void spread_labels(const Graph& graph, NodeLabels& labels, Index clusters,
                   std::span<const std::int32_t> preferred) {
  const Index first = graph.first_node();
  std::vector<std::pair<Index, Index>> waits_for;  // A node without a label, and an own neighbour.
  std::vector<Index> due;
  for (Index i = 0; i < graph.own_nodes(); ++i) {
    if (labels[first + i] >= 0) continue;
    due.push_back(i);
    graph.for_each_edge(i, [&](Index j, Index) {
      if (labels[j] < 0) waits_for.emplace_back(j, i);
    });
  }
  std::ranges::sort(waits_for);
  WeightsByCluster weights(clusters);
  for (bool has_spread = true; has_spread;) {
    std::vector<NodeMove> moves;
    for (const Index i : due) {
      if (labels[first + i] >= 0) continue;
      std::pair<Index, std::int32_t> best{0, -1};
      weights.add(graph, i, labels);
      weights.drain([&](std::int32_t cluster, Index weight) {
        if (!preferred.empty() && cluster == preferred[i]) weight = graph.volume() + 1;
        if (weight > best.first) best = {weight, cluster};
      });
      if (best.second >= 0) moves.push_back({static_cast<std::int32_t>(first + i), best.second, 0});
    }
    moves = graph.comm().concatenate(moves);
    due.clear();
    for (const NodeMove& move : moves) {
      labels[move.node] = move.cluster;
      auto pair = std::ranges::lower_bound(waits_for, std::pair<Index, Index>(move.node, 0));
      for (; pair != waits_for.end() && pair->first == move.node; ++pair)
        due.push_back(pair->second);
    }
    std::ranges::sort(due);
    due.erase(std::unique(due.begin(), due.end()), due.end());
    has_spread = !moves.empty();
  }
}

void move_nodes(const Graph& graph, NodeLabels& labels, Index clusters, double resolution,
                bool may_empty, std::uint64_t seed) {
  const Index first = graph.first_node();
  std::vector<Index> volumes(clusters);
  std::vector<Index> sizes(clusters);
  for (Index i = 0; i < graph.own_nodes(); ++i) {
    if (labels[first + i] >= 0) volumes[labels[first + i]] += graph.degree(i);
  }
  graph.comm().sum(std::span(volumes));
  for (const std::int32_t label : labels) {
    if (label >= 0) ++sizes[label];
  }

  // In a cluster, node i adds (its weight to it) − resolution·degree·(the others' volume)/(all).
  const auto best_cluster = [&](Index i, WeightsByCluster& weights) {
    const std::int32_t own = labels[first + i];
    const double price =
        resolution * static_cast<double>(graph.degree(i)) / static_cast<double>(graph.volume());
    weights.add(graph, i, labels);
    std::pair best(static_cast<double>(weights[own]) -
                       price * static_cast<double>(volumes[own] - graph.degree(i)),
                   own);
    weights.drain([&](std::int32_t cluster, Index weight) {
      const double gain =
          static_cast<double>(weight) - price * static_cast<double>(volumes[cluster]);
      if (cluster != own && gain > best.first) best = {gain, cluster};
    });
    return best.second;
  };

  std::vector<WeightsByCluster> scratch;
  for (int pass = 0; pass < kMostPasses; ++pass) {
    const Random random(seed + pass);
    std::array<std::vector<std::int32_t>, kBatches> batches;
    for (std::int32_t i = 0; i < graph.own_nodes(); ++i) {
      if (labels[first + i] >= 0) batches[random.bits(first + i) % kBatches].push_back(i);
    }
    double moved = 0;
    for (const std::vector<std::int32_t>& batch : batches) {
      std::vector<NodeMove> moves(batch.size());
      const ThreadRuns runs(std::ssize(batch), kNodeWork);
      while (std::ssize(scratch) < runs.size()) scratch.emplace_back(clusters);
      runs.for_each([&](int run, Index begin, Index end) {
        for (Index m = begin; m < end; ++m) {
          const Index i = batch[m];
          graph.prefetch_edges(batch[std::min(m + kNodesAhead, end - 1)]);
          moves[m] = {static_cast<std::int32_t>(first + i), best_cluster(i, scratch[run]),
                      graph.degree(i)};
        }
      });
      std::erase_if(moves, [&](const NodeMove& move) { return move.cluster == labels[move.node]; });
      for (const auto& [node, to, degree] : graph.comm().concatenate(moves)) {
        const std::int32_t from = labels[node];
        if (sizes[from] == 1 && !may_empty) continue;
        labels[node] = to;
        --sizes[from];
        ++sizes[to];
        volumes[from] -= degree;
        volumes[to] += degree;
        ++moved;
      }
    }
    if (moved <= kFewMoves * static_cast<double>(graph.nodes())) break;
  }
}

}  // namespace symnmf
