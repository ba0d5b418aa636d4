#include "job/findings.hpp"

#include <fmt/core.h>

#include "graph/scores.hpp"
#include "options/settings.hpp"
#include "symnmf/names.hpp"
#include "symnmf/text.hpp"

namespace symnmf {
namespace {

std::string on_components(const Job::Content& job, Index rank, Index in_small_components,
                          bool clusters_all) {
  const Components& components = job.components;
  const std::string largest = counted(components.largest, "row");
  if (in_small_components > 0 && !job.graph) {
    return fmt::format(
        "The largest connected component has {}, but {} of the {} clusters went to ones under a "
        "tenth of that size. To give the clusters to the large ones, use {}, or the command "
        "cluster.",
        largest, in_small_components, rank,
        job.built.normalize == Normalize::Regularized ? "a larger `regularization`"
                                                      : "`normalize=regularized`");
  }
  if (job.space && clusters_all) return "";
  // No rank would give `cluster` a label for an isolated row.
  if (components.count - (job.graph ? components.isolated : 0) <= rank) return "";
  return fmt::format(
      "The graph has {} connected components, more than r = {}, so some get no cluster, and their "
      "rows are unassigned. The largest has {}. If the rest matter, {}",
      components.count, rank, largest,
      job.built.neighbors ? "raise `neighbors` or `rank`."
                          : "cluster them apart, or raise `rank`.");
}

std::vector<std::string> diagnose(const Job::Content& job, const SolverOptions& options,
                                  const ClusterSizes& clusters, Index in_small_components) {
  std::vector<std::string> remarks;
  if (clusters.unassigned > 0) {
    const Index isolated = job.components.isolated;
    remarks.push_back(fmt::format(
        "{} unassigned (label -1), being tied to no cluster.{}",
        counted_are(clusters.unassigned, "row"),
        isolated > 0 ? " In M, " + counted_are(isolated, "row") + " similar to no other." : ""));
  }
  if (clusters.empty_clusters > 0) {
    const bool is_regularised = options.l1 > 0 || options.l1_squared > 0;
    remarks.push_back(fmt::format(
        "{} empty: no row has its largest entry there. Try {}",
        counted_are(clusters.empty_clusters, "cluster"),
        is_regularised ? "a weaker `l1` or `l1_squared`." : "a smaller `rank`, or `restarts`."));
  }
  remarks.push_back(
      on_components(job, options.rank, in_small_components, clusters.unassigned == 0));
  std::erase(remarks, "");
  return remarks;
}

/// Sets the sizes and the scores, from the labels of the own rows.
void count_and_score(const Job::Content& job, Solution& solution) {
  const Communicator& comm = job.audience.comm();
  ClusterSizes& clusters = solution.clusters;
  clusters = cluster_sizes(solution.labels, solution.result.options.rank);
  comm.sum(std::span(clusters.sizes));
  clusters.unassigned = comm.sum(clusters.unassigned);
  clusters.empty_clusters = std::ranges::count(clusters.sizes, 0);
  if (comm.any(!job.facts.classes.empty()))
    solution.scores = score(comm, solution.labels, job.facts.classes);
}

}  // namespace

Summary summarize(const Matrix& M, const Result& result) {
  const Measures& last = result.measures();
  const Costs& costs = result.costs;
  return {{"n", M.size()},
          {"rank", result.options.rank},
          {"nonzeros", M.nonzeros()},
          {"processes", Index{result.processes}},
          {"threads", Index{result.threads}},
          {"sweeps", last.sweep},
          {"passes", costs.passes},
          {"objective", last.objective},
          {"relative_error", last.relative_error},
          {"optimality_gap", last.optimality_gap},
          {"stationarity", last.stationarity},
          {"stop_reason", to_string(result.stop_reason)},
          {"restarts", Index{std::ssize(result.restart_objectives)}},
          {"best_restart", Index{result.best_restart}},
          {"solve_seconds", costs.solve_seconds},
          {"compute_seconds", costs.compute_seconds},
          {"communication_seconds", costs.communication_seconds},
          {"load_imbalance", costs.load_imbalance},
          {"bytes_sent", costs.bytes_sent},
          {"network_bytes", costs.network_bytes}};
}

void examine(const Job::Content& job, const RowLabels& labels, Solution& solution) {
  const Communicator& comm = job.audience.comm();
  const SolverOptions& options = solution.result.options;
  const Peaks peaks(job, solution.result);
  solution.noise = peaks.noise;
  solution.labels.assign(labels.own.begin(), labels.own.end());
  for (std::size_t i = 0; i < labels.own.size(); ++i) {
    solution.moved.push_back(labels.own[i] != kNoLabel && labels.own[i] != peaks.columns[i] ? 1
                                                                                            : 0);
  }
  const Index moved = comm.sum(Index{std::ranges::count(solution.moved, 1)});
  count_and_score(job, solution);
  if (options.whole_x) {
    solution.labels = comm.concatenate(solution.labels);
    solution.moved = comm.concatenate(solution.moved);
  }
  solution.remarks = diagnose(job, options, solution.clusters, labels.clusters_in_small_components);

  Summary& summary = solution.summary = summarize(job.M, solution.result);
  summary.insert(summary.end(), {{"load_seconds", job.load_seconds},
                                 {"algorithm", name_of(kAlgorithms, options.algorithm)},
                                 {"schedule", name_of(kSchedules, options.schedule)},
                                 {"storage", name_of(kStorages, job.M.storage())},
                                 {"precision", name_of(kPrecisions, job.M.precision())},
                                 {"exchange", name_of(kExchanges, options.exchange)},
                                 {"unassigned_rows", solution.clusters.unassigned},
                                 {"moved_rows", moved},
                                 {"empty_clusters", solution.clusters.empty_clusters},
                                 {"components", job.components.count}});
  if (job.recall) summary.emplace_back("neighbor_recall", *job.recall);
  if (const std::optional<Scores>& scores = solution.scores) {
    summary.insert(summary.end(),
                   {{"accuracy", scores->accuracy}, {"nmi", scores->nmi}, {"ari", scores->ari}});
  }
  solution.settings = settings_of(options);
  if (!job.start_name.empty()) solution.settings["init"] = job.start_name;
  solution.settings.merge(settings_of(job.built));
  if (job.checkpoints.store) solution.settings["checkpoint-every"] = exact(job.checkpoints.period);
}

}  // namespace symnmf
