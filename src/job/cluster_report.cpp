#include "job/cluster_report.hpp"

#include <algorithm>
#include <numeric>

#include "job/entries.hpp"

namespace symnmf {
namespace {

constexpr Index kPictureCells = 140;

struct Member {
  Index cluster;
  double minus_entry;
  Index row;
  bool operator<(const Member& other) const {
    return std::tie(cluster, minus_entry, row) <
           std::tie(other.cluster, other.minus_entry, other.row);
  }
};

/// The first few of each cluster, sorted.
std::vector<Member> most_central(const std::vector<Member>& members, Index rank) {
  std::vector<std::vector<Member>> best(rank);
  for (const Member& member : members) {
    std::vector<Member>& few = best[member.cluster];
    few.insert(std::upper_bound(few.begin(), few.end(), member), member);
    if (std::ssize(few) > ClusterReport::kCentral) few.pop_back();
  }
  std::vector<Member> kept;
  for (const std::vector<Member>& few : best) kept.insert(kept.end(), few.begin(), few.end());
  return kept;
}

std::vector<std::string> central_names(const Job::Content& job, const Result& result,
                                       const NodeLabels& labels) {
  const Communicator& comm = job.audience.comm();
  const Index rank = result.options.rank;
  const Index first = job.M.first_row();
  std::vector<Member> members;
  for (Index i = first; i < first + job.M.local_rows(); ++i) {
    if (labels[i] >= 0)
      members.push_back(
          {labels[i], -entry_of_x(result, result.options.whole_x ? i : i - first, labels[i]), i});
  }
  members = most_central(comm.concatenate_on_root(most_central(members, rank)), rank);
  if (!comm.is_root()) return {};
  const std::vector<std::string> ids = job.ids.unpack();
  std::vector<std::string> names(rank * ClusterReport::kCentral);
  std::vector<Index> named(rank);
  for (const auto& [cluster, entry, row] : members) {
    names[cluster * ClusterReport::kCentral + named[cluster]++] =
        ids.empty() ? std::to_string(row) : ids[row];
  }
  return names;
}

std::vector<double> picture_of(const Graph& graph, const NodeLabels& labels, Index rank) {
  const Index n = graph.nodes();
  const Index cells = std::min(n, kPictureCells);
  const auto group = [&](Index i) { return labels[i] < 0 ? rank : labels[i]; };
  std::vector<Index> next(rank + 2);
  for (Index i = 0; i < n; ++i) ++next[group(i) + 1];
  std::partial_sum(next.begin(), next.end(), next.begin());
  std::vector<std::uint8_t> cell_of(n);
  std::vector<double> widths(cells);
  for (Index i = 0; i < n; ++i)
    ++widths[cell_of[i] = static_cast<std::uint8_t>(next[group(i)]++ * cells / n)];

  std::vector<Index> sums(cells * cells);
  for (Index i = 0; i < graph.own_nodes(); ++i) {
    Index* row = &sums[cell_of[graph.first_node() + i] * cells];
    graph.for_each_edge(i, [&](Index j, Index weight) { row[cell_of[j]] += weight; });
  }
  graph.comm().sum(std::span(sums));
  std::vector<double> means(sums.size());
  for (Index k = 0; k < std::ssize(sums); ++k) {
    means[k] =
        graph.unit() * static_cast<double>(sums[k]) / (widths[k / cells] * widths[k % cells]);
  }
  return means;
}

}  // namespace

ClusterReport report_on(const Job::Content& job, const Result& result, const NodeLabels& labels,
                        const ClusterGraph& clusters) {
  ClusterReport report;
  for (Index c = 0; c < result.options.rank; ++c)
    report.conductance.push_back(clusters.conductance(c));
  report.central = central_names(job, result, labels);
  report.picture = picture_of(job.graph.value(), labels, result.options.rank);
  return report;
}

}  // namespace symnmf
