// A column √λ·v, for a unit v ≥ 0 with λ = vᵀMv, lowers ‖M − XXᵀ‖² by λ². A group's v has the shape
// of u, the row sums of M. Local moves make small groups, merging builds a tree on them, and the r
// disjoint groups of that tree with the largest Σλ² are taken.

#include "solver/starts/local_start.hpp"

#include <numeric>

#include "clustering/local_moves.hpp"
#include "clustering/merging.hpp"

namespace symnmf {
namespace {

struct Group {
  double inside = 0;  ///< uᵀMu, over its rows.
  double mass = 0;    ///< ‖u‖².
  Index parent = -1;  ///< Later in the list.

  double value() const { return mass > 0 ? inside / mass : 0; }
};

/// The first groups are the clusters of `labels`, and each merge adds one.
std::vector<Group> tree_of_groups(const Graph& graph, const NodeLabels& labels, Index clusters,
                                  const std::vector<double>& u, Index rank) {
  ClusterGraph merged(graph, labels, clusters);
  const auto inside = [&](Index c) {
    return graph.unit() * static_cast<double>(merged.clusters()[c].inside);
  };
  std::vector<Group> groups(clusters);
  for (Index i = 0; i < graph.nodes(); ++i) groups[labels[i]].mass += u[i] * u[i];
  for (Index c = 0; c < clusters; ++c) groups[c].inside = inside(c);
  std::vector<Index> group_of(clusters);
  std::iota(group_of.begin(), group_of.end(), 0);
  merge_by_resolution(merged, rank, [&](std::int32_t a, std::int32_t b) {
    if (a == b) return;
    groups.push_back({inside(a), groups[group_of[a]].mass + groups[group_of[b]].mass});
    groups[group_of[a]].parent = groups[group_of[b]].parent = std::ssize(groups) - 1;
    group_of[a] = std::ssize(groups) - 1;
  });
  return groups;
}

/// The disjoint groups with the largest Σ(λ² − price).
std::vector<Index> best_at(const std::vector<Group>& groups, double price) {
  std::vector<double> of_parts(groups.size());
  std::vector<bool> beats_parts(groups.size());
  for (std::size_t g = 0; g < groups.size(); ++g) {
    const double gain = std::pow(groups[g].value(), 2) - price;
    beats_parts[g] = gain > of_parts[g];
    if (groups[g].parent >= 0) of_parts[groups[g].parent] += std::max(gain, of_parts[g]);
  }
  std::vector<Index> taken;
  std::vector<bool> is_covered(groups.size());
  for (Index g = std::ssize(groups) - 1; g >= 0; --g) {
    const bool lies_in_taken = groups[g].parent >= 0 && is_covered[groups[g].parent];
    is_covered[g] = lies_in_taken || beats_parts[g];
    if (is_covered[g] && !lies_in_taken) taken.push_back(g);
  }
  return taken;
}

/// By bisection on the price of a column.
std::vector<Index> best_groups(const std::vector<Group>& groups, Index rank) {
  double low = 0;
  double high = std::pow(std::ranges::max(groups, {}, &Group::value).value(), 2);
  for (int halving = 0; halving < 40; ++halving) {
    const double price = (low + high) / 2;
    (std::ssize(best_at(groups, price)) >= rank ? low : high) = price;
  }
  std::vector<Index> taken = best_at(groups, low);
  std::ranges::stable_sort(taken, {}, [&](Index g) { return -groups[g].value(); });
  taken.resize(std::min(std::ssize(taken), rank));
  return taken;
}

/// Numbers the labels from 0 without gaps, and returns their count.
Index close_gaps(NodeLabels& labels) {
  std::vector<std::int32_t> number(labels.size(), -1);
  std::int32_t count = 0;
  for (std::int32_t& label : labels)
    label = number[label] >= 0 ? number[label] : number[label] = count++;
  return count;
}

}  // namespace

SparseRows local_start(const Problem& problem, Random random) {
  const RowBlock& M = problem.M;
  const Index first = M.first_row();
  Table table{M.facts().partition, M.size(), M.own_rows(std::vector<bool>(M.local_rows(), true))};
  std::vector<double> u(M.local_rows());
  for (Index i = 0; i < M.local_rows(); ++i) {
    for_each_nonzero(table, i, [&](Index, double value) { u[i] += std::max(value, 0.0); });
  }
  u = problem.comm.concatenate(u);
  transform_values(table,
                   [&](Index i, Index j, double value) { return value * (u[first + i] * u[j]); });
  const Graph graph(problem.comm, std::move(table));

  // At this resolution no group can have more than a 2r-th of the weight.
  NodeLabels labels(M.size());
  std::iota(labels.begin(), labels.end(), 0);
  if (graph.volume() > 0)
    move_nodes(graph, labels, M.size(), 2.0 * problem.rank, /*may_empty=*/true, random.bits(0));
  if (problem.on_start_pass) problem.on_start_pass();
  const Index clusters = close_gaps(labels);
  const std::vector<Group> groups = tree_of_groups(graph, labels, clusters, u, problem.rank);
  const std::vector<Index> taken = best_groups(groups, problem.rank);

  std::vector<Index> column_of(groups.size(), -1);
  for (Index j = 0; j < std::ssize(taken); ++j) column_of[taken[j]] = j;
  for (Index g = std::ssize(groups) - 1; g >= 0; --g) {
    if (column_of[g] < 0 && groups[g].parent >= 0) column_of[g] = column_of[groups[g].parent];
  }
  SparseRows X;
  for (Index i = first; i < first + M.local_rows(); ++i, X.end_row()) {
    const Index j = column_of[labels[i]];
    if (j >= 0) X.append(j, u[i] * std::sqrt(groups[taken[j]].value() / groups[taken[j]].mass));
  }
  return X;
}

}  // namespace symnmf
