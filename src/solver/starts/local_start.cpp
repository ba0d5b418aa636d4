// A column √λ·v, for a unit v ≥ 0 with λ = vᵀMv, lowers ‖M − XXᵀ‖² by λ². A group's v has the shape
// of u, the row sums of M. Local moves make small groups, merging builds a tree on them, and the r
// disjoint groups of that tree with the largest Σλ² are taken.

#include "solver/starts/local_start.hpp"

#include <numeric>

#include "graph/contraction.hpp"
#include "graph/matrix_graph.hpp"
#include "graph/merging.hpp"
#include "graph/moves.hpp"
#include "matrix/nonzeros.hpp"

namespace symnmf {
namespace {

/// Rounds of merges are small, since the groups between two rounds are never valued.
constexpr Index kOneJoinIn = 32;

struct Group {
  double inside = 0;  ///< uᵀMu over its rows, without the diagonal of M.
  double diagonal = 0;
  double mass = 0;    ///< ‖u‖².
  Index parent = -1;  ///< Later in the list.

  double value() const { return mass > 0 ? (inside + diagonal) / mass : 0; }
};

/// Adds the union of two groups, and returns it. The weight between them is left to the caller.
Index join(std::vector<Group>& groups, Index a, Index b) {
  groups.push_back({groups[a].inside + groups[b].inside, groups[a].diagonal + groups[b].diagonal,
                    groups[a].mass + groups[b].mass});
  return groups[a].parent = groups[b].parent = std::ssize(groups) - 1;
}

/// The sum of a value of each own row, for each cluster. It doesn't depend on the processes.
std::vector<double> sum_by_cluster(const Communicator& comm, const NodeLabels& labels,
                                   const std::vector<double>& values) {
  const double unit = comm.max(values.empty() ? 0 : std::ranges::max(values)) /
                      std::exp2(62 - std::bit_width<std::uint64_t>(comm.sum(std::ssize(values))));
  std::vector<Index> sums(labels.count);
  for (std::size_t i = 0; i < values.size() && unit > 0; ++i)
    sums[labels.own[i]] += std::llround(values[i] / unit);
  comm.sum(sums);
  std::vector<double> totals(sums.size());
  std::ranges::transform(sums, totals.begin(),
                         [&](Index sum) { return unit * static_cast<double>(sum); });
  return totals;
}

/// The first groups are the clusters of `labels`, and each merge adds one.
std::vector<Group> tree_of_groups(const MatrixGraph& input, const NodeLabels& labels,
                                  std::vector<double> u, Index rank) {
  const Communicator& comm = input.graph.comm();
  for (double& value : u) value *= value;
  const std::vector<double> masses = sum_by_cluster(comm, labels, u);
  const std::vector<double> loops =
      sum_by_cluster(comm, labels, {input.loops.begin(), input.loops.end()});
  std::vector<Group> groups(labels.count);
  for (Index c = 0; c < labels.count; ++c)
    groups[c] = {.diagonal = input.unit * loops[c], .mass = masses[c]};
  std::vector<Index> group_of(labels.count);  // For each node of `clusters`.
  std::iota(group_of.begin(), group_of.end(), 0);
  for (Graph clusters = contract(input.graph, labels);;) {
    std::vector<Weight> inside;
    for (const Totals& cluster : clusters.totals()) inside.push_back(cluster.inside[0]);
    inside = clusters.comm().concatenate(inside);
    for (std::size_t c = 0; c < inside.size(); ++c)
      groups[group_of[c]].inside = input.unit * static_cast<double>(inside[c]);
    if (clusters.nodes() <= rank || clusters.entries() == 0) return groups;

    const NodeLabels merged =
        merge_round(clusters, std::max(rank, clusters.nodes() - 1 - clusters.nodes() / kOneJoinIn));
    const std::vector<NodeId> merged_into = clusters.comm().concatenate(merged.own);
    std::vector<Index> next(merged.count, -1);
    for (std::size_t c = 0; c < merged_into.size(); ++c) {
      Index& kept = next[merged_into[c]];
      kept = kept < 0 ? group_of[c] : join(groups, kept, group_of[c]);
    }
    group_of = std::move(next);
    clusters = contract(clusters, merged);
  }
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

}  // namespace

SparseRows local_start(const Problem& problem, Random random) {
  const RowBlock& M = problem.M;
  Table table{M.facts().partition, M.size(), M.own_rows(std::vector<bool>(M.local_rows(), true))};
  std::vector<double> u(M.local_rows());
  for (Index i = 0; i < M.local_rows(); ++i) {
    for_each_nonzero(table, i, [&](Index, double value) { u[i] += std::max(value, 0.0); });
  }
  const std::vector<double> all_u = problem.comm.concatenate(u);
  transform_values(table, [&](Index i, Index j, double value) {
    return std::max(value, 0.0) * (u[i] * all_u[j]);
  });
  const MatrixGraph input = graph_of(problem.comm, std::move(table));

  // At this resolution no group can have more than a 2r-th of the weight.
  const MoveRules rules{.resolution = 2.0 * problem.rank, .random = random};
  const NodeLabels labels =
      without_gaps(problem.comm, move_nodes(input.graph, input.graph.singletons(), rules));
  if (problem.on_start_pass) problem.on_start_pass();
  const std::vector<Group> groups = tree_of_groups(input, labels, u, problem.rank);
  const std::vector<Index> taken = best_groups(groups, problem.rank);

  std::vector<Index> column_of(groups.size(), -1);
  for (Index j = 0; j < std::ssize(taken); ++j) column_of[taken[j]] = j;
  for (Index g = std::ssize(groups) - 1; g >= 0; --g) {
    if (column_of[g] < 0 && groups[g].parent >= 0) column_of[g] = column_of[groups[g].parent];
  }
  SparseRows X;
  for (Index i = 0; i < M.local_rows(); ++i, X.end_row()) {
    const Index j = column_of[labels.own[i]];
    if (j >= 0) X.append(j, u[i] * std::sqrt(groups[taken[j]].value() / groups[taken[j]].mass));
  }
  return X;
}

}  // namespace symnmf
