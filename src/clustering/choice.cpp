#include "clustering/choice.hpp"

#include <algorithm>

#include "clustering/local_moves.hpp"
#include "clustering/merging.hpp"

namespace symnmf {
namespace {

/// If the splits that chance can't explain number fewer than this share of the columns, the
/// factorization has found them all.
constexpr double kAllFound = 0.85;
/// Modularity alone would join small clusters of a large graph. So they are then taken, if each
/// split has this many times the evidence that it needs, and their modularity is this near the
/// best.
constexpr double kClearEvidence = 1.5;
constexpr double kModularitySlack = 0.01;
/// Otherwise the modularity's peak must lie below this share of the columns to be trusted.
constexpr double kClearPeak = 0.6;
/// One cluster with this share of the volume leaves only crumbs.
constexpr double kNearlyAll = 0.99;
/// Among thousands of clusters, moves always uncover another merge or two.
constexpr Index kOneMergeIn = 50;

/// Alternates merges and moves, until hardly a split is left that chance explains.
ClusterGraph without_chance_splits(const Graph& graph, NodeLabels& labels, Index clusters,
                                   Index least) {
  for (;;) {
    refine_labels(graph, labels, clusters);
    ClusterGraph merged(graph, labels, clusters);
    const Index before = merged.count();
    merge_chance_splits(merged, least);
    if (before - merged.count() <= before / kOneMergeIn) return merged;
    labels = merged.relabelled(labels);
    clusters = merged.count();
  }
}

bool has_structure(ClusterGraph clusters) {
  merge_chance_splits(clusters, 1);
  const Index largest =
      std::ranges::max(clusters.clusters(), {}, &ClusterGraph::Cluster::volume).volume;
  return clusters.count() > 1 && static_cast<double>(largest) < kNearlyAll * clusters.volume();
}

/// Scores each step of merging, and sets the rank.
void pick_rank(ClusterGraph path, Index columns, Index least, Index most, Choice& choice) {
  const Index finest = path.count();
  ClusterGraph doubted = path;
  merge_chance_splits(doubted, least, kClearEvidence);
  const bool is_clear = doubted.count() == finest;
  Index peak = 0;  // Of all steps, in the range or not.
  double highest = -1;
  const auto note = [&] {
    if (path.modularity() >= highest)
      std::tie(highest, peak) = std::pair(path.modularity(), path.count());
    if (path.count() > most) return;
    choice.ranks_tried.insert(choice.ranks_tried.begin(), path.count());
    choice.scores.insert(choice.scores.begin(), path.modularity());
  };
  note();
  merge_by_resolution(path, least, [&](auto, auto) { note(); });

  const bool all_found = static_cast<double>(finest) <= kAllFound * static_cast<double>(columns);
  const auto best = std::ranges::max_element(choice.scores);
  const bool takes_finest =
      all_found && is_clear && choice.scores.back() >= (1 - kModularitySlack) * *best;
  choice.rank =
      takes_finest ? choice.ranks_tried.back() : choice.ranks_tried[best - choice.scores.begin()];
  if (!choice.has_structure) choice.rank = least;
  choice.wants_more = choice.has_structure && !all_found &&
                      static_cast<double>(peak) > kClearPeak * static_cast<double>(columns);
}

}  // namespace

void refine_labels(const Graph& graph, NodeLabels& labels, Index clusters) {
  spread_labels(graph, labels, clusters);
  move_nodes(graph, labels, clusters, ClusterGraph(graph, labels, clusters).fitted_resolution());
}

Choice choose_clusters(const Graph& graph, NodeLabels labels, Index columns, Index least,
                       Index most) {
  ClusterGraph clusters = without_chance_splits(
      graph, labels, std::max<Index>(columns, std::ranges::max(labels) + 1), least);
  Choice choice{.labels = {}, .rank = least, .has_structure = has_structure(clusters)};
  if (least < most) pick_rank(clusters, columns, least, most, choice);
  choice.rank = std::max(choice.rank, least);
  const bool follows_modularity =
      least < most && choice.has_structure && choice.rank < clusters.count();
  if (follows_modularity) {
    merge_by_resolution(clusters, choice.rank);
    choice.labels = clusters.relabelled(labels);
    move_nodes(graph, choice.labels, choice.rank, 1);
  } else {
    merge_closest(clusters, choice.rank);
    choice.labels = clusters.relabelled(labels);
    refine_labels(graph, choice.labels, choice.rank);
  }
  choice.labels = ClusterGraph(graph, choice.labels, choice.rank).relabelled(choice.labels);
  return choice;
}

}  // namespace symnmf
