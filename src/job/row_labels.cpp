#include "job/row_labels.hpp"

#include <algorithm>
#include <map>

#include "comm/route.hpp"
#include "graph/spreading.hpp"
#include "job/entries.hpp"
#include "matrix/nonzeros.hpp"
#include "matrix/row_block.hpp"

namespace symnmf {
namespace {

/// A cluster is present in a component if its mass there is this share of its largest in any one.
constexpr double kLeastShare = 0.01;
constexpr std::int32_t kFar = -2;  ///< To be labelled by its neighbours.

/// How much of a cluster lies in a component: the sum of the squared largest entries of its rows
/// there.
struct Holding {
  Component component;
  NodeId cluster;
  double mass = 0;
};
using HoldingKey = std::pair<std::int32_t, NodeId>;

/// For each holding that has come to the owner of its component: the label that its rows keep.
/// Also counts the clusters that lie mainly in a component under a tenth of the largest one's size.
std::vector<NodeId> judge_holdings(const Job::Content& job, const std::vector<Holding>& arrived,
                                   Index rank, Index& in_small_components) {
  const Communicator& comm = job.audience.comm();
  std::map<HoldingKey, double> masses;
  const auto mass_of = [&](const Holding& held) -> double& {
    return masses[{held.component.first_row, held.cluster}];
  };
  std::vector<double> leading(rank), leader_sizes(rank);
  for (const Holding& held : arrived) {
    if (held.cluster >= 0)
      leading[held.cluster] = std::max(leading[held.cluster], mass_of(held) += held.mass);
  }
  comm.max(leading);
  const auto is_present = [&](const Holding& held) {
    return held.cluster >= 0 && mass_of(held) >= kLeastShare * leading[held.cluster];
  };
  std::vector<bool> has_cluster(job.M.local_rows());
  for (const Holding& held : arrived) {
    if (!is_present(held)) continue;
    has_cluster[held.component.first_row - job.M.first_row()] = true;
    if (mass_of(held) == leading[held.cluster])
      leader_sizes[held.cluster] =
          std::max<double>(leader_sizes[held.cluster], held.component.size);
  }
  comm.max(leader_sizes);
  in_small_components = std::ranges::count_if(leader_sizes, [&](double size) {
    return size > 0 && 10 * size < static_cast<double>(job.components.largest);
  });
  std::vector<NodeId> labels;
  labels.reserve(arrived.size());
  for (const Holding& held : arrived) {
    const bool component_has_cluster = has_cluster[held.component.first_row - job.M.first_row()];
    labels.push_back(is_present(held) ? held.cluster : component_has_cluster ? kFar : -1);
  }
  return labels;
}

/// Gives the rows of components without a cluster −1, and other doubtful rows `kFar`.
RowLabels judge_components(const Job::Content& job, const Peaks& peaks, Index rank) {
  std::map<HoldingKey, NodeId> places;
  std::vector<Holding> holdings;
  std::vector<int> owners;
  RowLabels labels{peaks.columns};
  for (std::size_t i = 0; i < labels.own.size(); ++i) {
    const Component component = job.component_of[i];
    const auto [place, is_new] =
        places.try_emplace({component.first_row, peaks.columns[i]}, holdings.size());
    if (is_new) {
      holdings.push_back({component, peaks.columns[i]});
      owners.push_back(job.M.block().facts().partition.owner(component.first_row));
    }
    holdings[labels.own[i] = place->second].mass += peaks.values[i] * peaks.values[i];
  }
  const Route route(job.audience.comm(), owners);
  const std::vector<NodeId> verdicts = route.reply(
      judge_holdings(job, route.send(holdings), rank, labels.clusters_in_small_components));
  for (NodeId& label : labels.own) label = verdicts[label];
  return labels;
}

/// A row with negative entries in M may truly be zero at the optimum, so it gets no edges.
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
  if (job.components.count > 1)
    comm.together([&] { labels = judge_components(job, peaks, options.rank); });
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
