#include "job/row_labels.hpp"

#include <algorithm>
#include <map>

#include "graph/spreading.hpp"
#include "job/entries.hpp"
#include "matrix/nonzeros.hpp"
#include "matrix/row_block.hpp"

namespace symnmf {
namespace {

/// A component has a cluster if it holds this share of what the leading component holds of it.
constexpr double kLeastShare = 0.01;
constexpr std::int32_t kFar = -2;  ///< To be labelled by its neighbours.

/// Sets the labels of components without a cluster to −1, and those of other doubtful rows to
/// `kFar`. Returns the clusters on crumbs.
Index judge_components(const Job::Content& job, std::vector<NodeId>& labels,
                       const std::vector<double>& peaks, Index rank) {
  const std::vector<std::int32_t>& component = job.component_of;
  std::map<std::pair<std::int32_t, std::int32_t>, double> held;  // By cluster and component.
  std::vector<std::int32_t> sizes(labels.size());
  for (std::size_t i = 0; i < labels.size(); ++i) {
    ++sizes[component[i]];
    if (labels[i] >= 0) held[{labels[i], component[i]}] += peaks[i] * peaks[i];
  }
  std::vector<std::pair<double, Index>> leaders(rank, {0, job.components.largest});
  for (const auto& [key, mass] : held)
    leaders[key.first] = std::max(leaders[key.first], {mass, sizes[key.second]});
  std::erase_if(held, [&](const auto& item) {
    return item.second < kLeastShare * leaders[item.first.first].first;
  });
  std::vector<bool> has_cluster(labels.size());
  for (const auto& [key, mass] : held) has_cluster[key.second] = true;
  for (std::size_t i = 0; i < labels.size(); ++i) {
    if (!held.contains({labels[i], component[i]}))
      labels[i] = has_cluster[component[i]] ? kFar : -1;
  }
  return std::ranges::count_if(
      leaders, [&](const auto& leader) { return 10 * leader.second < job.components.largest; });
}

/// A row with negative entries may be zero by right, and is left so.
Graph edges_of_far_rows(const RowBlock& M, const std::vector<std::int32_t>& own) {
  std::vector<bool> wanted(own.size());
  for (std::size_t i = 0; i < own.size(); ++i) wanted[i] = own[i] == kFar;
  Table table{M.facts().partition, M.size(), {}};
  M.comm().agree([&] { table.local = M.own_rows(wanted); });
  for (Index i = 0; i < local_rows(table); ++i) {
    for_each_nonzero(table, i, [&](Index, double value) { wanted[i] = wanted[i] && value > 0; });
  }
  transform_values(table, [&](Index i, Index, double value) { return wanted[i] ? value : 0; });
  return graph_of(M.comm(), std::move(table)).graph;
}

}  // namespace

Peaks::Peaks(const Job::Content& job, const Result& result)
    : columns(job.M.local_rows()), values(job.M.local_rows()) {
  const Index first = result.options.whole_x ? job.M.first_row() : 0;
  for (Index i = 0; i < job.M.local_rows(); ++i)
    std::tie(values[i], columns[i]) = peak_of_x(result, first + i);
  const double largest = job.audience.comm().max(values.empty() ? 0 : std::ranges::max(values));
  noise = noise_levels(largest, job.M.precision());
  for (std::size_t i = 0; i < values.size(); ++i) {
    if (values[i] <= noise.rounding) columns[i] = -1;
  }
}

RowLabels label_rows(const Job::Content& job, const Result& result) {
  const Communicator& comm = job.audience.comm();
  const SolverOptions& options = result.options;
  const Peaks peaks(job, result);
  RowLabels labels{peaks.columns};
  std::ranges::replace(labels.own, -1, kFar);
  if (job.components.count > 1) {
    std::vector<NodeId> all = comm.concatenate_on_root(peaks.columns);
    const std::vector<double> values = comm.concatenate_on_root(peaks.values);
    comm.on_root(
        [&] { labels.clusters_on_crumbs = judge_components(job, all, values, options.rank); });
    comm.broadcast(std::span(&labels.clusters_on_crumbs, 1));
    comm.broadcast(all);
    std::copy_n(all.begin() + job.M.first_row(), labels.own.size(), labels.own.begin());
  }
  for (std::size_t i = 0; i < labels.own.size(); ++i) {
    if (labels.own[i] >= 0 && peaks.values[i] <= peaks.noise.unconverged) labels.own[i] = kFar;
  }
  // A regulariser makes rows zero on purpose.
  if (options.l1 == 0 && options.l1_squared == 0 &&
      comm.any(std::ranges::count(labels.own, kFar) > 0)) {
    labels.own = spread_labels(edges_of_far_rows(job.M.block(), labels.own),
                               {labels.own, options.rank}, peaks.columns)
                     .own;
  }
  for (std::size_t i = 0; i < labels.own.size(); ++i) {
    if (labels.own[i] == kFar) labels.own[i] = peaks.columns[i];
  }
  return labels;
}

}  // namespace symnmf
