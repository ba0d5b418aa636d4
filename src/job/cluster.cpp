// Factorize at a generous rank, merge the columns' clusters down to r, and factorize from those.

#include <fmt/core.h>

#include <cmath>

#include "clustering/choice.hpp"
#include "job/cluster_report.hpp"
#include "job/entries.hpp"
#include "job/findings.hpp"
#include "job/watched_solve.hpp"
#include "kernels/threads.hpp"
#include "solver/packed_rows.hpp"
#include "solver/plan.hpp"
#include "solver/saved.hpp"
#include "symnmf/names.hpp"
#include "symnmf/text.hpp"

namespace symnmf {
namespace {

/// Local moves finish the labels, so the sweeps may end early.
constexpr double kSettle = 0.02;
/// Among many columns, many rows have several near ties and never rest.
constexpr double kSettleAmongMany = 0.1;
constexpr Index kFirstColumns = 32;
constexpr Index kMostByDefault = 200;
/// With many columns, far tails would be most of X, and say nothing of the labels.
constexpr double kPrune = 0.1;

/// Spare columns go to crumbs and to parts of large clusters, which merging then undoes.
Index generous(Index rank) { return rank + rank / 2 + 8; }

/// X = SAH/√W for the labels' indicator H and the weights W within them: then XXᵀ is M as the
/// clusters see it. S has the scales that normalised M.
SparseRows start_from(const Job::Content& job, const NodeLabels& labels, Index rank) {
  const Graph& graph = job.graph.value();
  const ClusterGraph clusters(graph, labels, rank);
  SparseRows X;
  std::vector<std::pair<Index, double>> row;
  WeightsByCluster weights(rank);
  for (Index i = 0; i < graph.own_nodes(); ++i, X.end_row()) {
    const double degree = graph.unit() * static_cast<double>(graph.degree(i)) + job.degree_shift;
    const double divisor = job.built.normalize == Normalize::None ? 1 : degree;
    weights.add(graph, i, labels, true);
    weights.drain([&](Index c, Index weight) {
      const auto within = static_cast<double>(std::max(clusters.clusters()[c].inside, weight));
      row.emplace_back(c, static_cast<double>(weight) * std::sqrt(graph.unit() / divisor / within));
    });
    std::ranges::sort(row);
    for (const auto& [c, value] : row) X.append(c, value);
    row.clear();
  }
  return X;
}

/// Gives a cluster of its own to each part of a column's cluster in another component, and to each
/// component that got no column, unless it is a crumb.
void split_by_component(const Job::Content& job, NodeLabels& labels, Index columns) {
  if (job.components.count == 1) return;
  job.audience.comm().on_root([&] {
    const Index crumb = std::ssize(labels) / (4 * columns) + 1;
    std::map<std::pair<std::int32_t, std::int32_t>, Index> parts;  // Their sizes, and then numbers.
    for (std::size_t i = 0; i < labels.size(); ++i) ++parts[{labels[i], job.component_of[i]}];
    std::vector<Index> largest(columns);
    for (const auto& [key, size] : parts) {
      if (key.first >= 0) largest[key.first] = std::max(largest[key.first], size);
    }
    Index count = 0;
    for (auto& [key, size] : parts) {
      const bool leads = key.first >= 0 && size == largest[key.first];
      if (leads) largest[key.first] = 0;
      size = leads || size > crumb ? count++ : -1;
    }
    for (std::size_t i = 0; i < labels.size(); ++i)
      labels[i] = static_cast<std::int32_t>(parts[{labels[i], job.component_of[i]}]);
  });
  job.audience.comm().broadcast(labels);
}

class ClusterSearch {
 public:
  ClusterSearch(const Job::Content& job, RankRange ranks, const SolverOptions& resolved,
                const Watch& watch, const Settings& settings)
      : job_(job),
        comm_(job.audience.comm()),
        ranks_(ranks),
        options_(resolved),
        watcher_(job, watch, resolved, settings) {
    const Index n = job.M.size();
    columns_ = std::min(n, std::max(generous(ranks.least),
                                    ranks.least == ranks.most
                                        ? 0
                                        : std::min({kFirstColumns, n / 2, generous(ranks.most)})));
    if (watcher_.resumed()) restore(*watcher_.resumed());
  }

  Solution run() {
    job_.audience.note(
        fmt::format("Solving for {} {}",
                    ranks_.least == ranks_.most
                        ? fmt::format("r = {}", ranks_.least)
                        : fmt::format("the best r from {} to {}", ranks_.least, ranks_.most),
                    watcher_.manner()));
    if (choice_.labels.empty() && (job_.start || job_.sparse_start)) adopt_start();
    while (choice_.labels.empty()) try_columns();
    Solution solution;
    solution.result = factorize_choice();
    describe(solution);
    return solution;
  }

 private:
  double seconds() const { return earlier_seconds_ + comm_.max(comm_.now() - begun_); }

  Result solve(SolverOptions options, const Hooks& hooks) {
    const double before = seconds();
    if (options.time_limit > 0) options.time_limit = std::max(options.time_limit - before, 1e-9);
    Result result = watcher_.solve(options, hooks, state(before));
    if (result.stop_reason == StopReason::Signal || !watcher_.failure().empty())
      cut_short_ = StopReason::Signal;
    if (result.stop_reason == StopReason::TimeLimit) cut_short_ = StopReason::TimeLimit;
    return result;
  }

  void adopt_start() {
    NodeLabels own(job_.M.local_rows());
    for (Index i = 0; i < std::ssize(own); ++i)
      own[i] =
          (job_.start ? peak_of(*job_.start, i) : peak_of(job_.sparse_start.value(), i)).second;
    choice_ = {comm_.concatenate(own), ranks_.least};
    refine_labels(job_.graph.value(), choice_.labels, choice_.rank);
  }

  SolverOptions options_at(Index rank) const {
    SolverOptions options = options_;
    options.rank = rank;
    const bool is_many =
        rank >= kManyColumns && plan_solve(job_.M.block(), options).form != Form::Dense;
    if (is_many && options.prune == 0) options.prune = kPrune;
    options.sparse_x |= is_many && job_.M.size() * rank >= kLargeX;
    return options;
  }

  void try_columns() {
    SolverOptions options = options_at(columns_);
    options.sparse_x = options.prune > 0;
    options.whole_x = false;
    const Result result = solve(options, {});
    NodeLabels labels = comm_.concatenate(label_rows(job_, result).own);
    split_by_component(job_, labels, columns_);
    Choice choice =
        choose_clusters(job_.graph.value(), std::move(labels), columns_, ranks_.least, ranks_.most);
    job_.audience.note(fmt::format("Merged {} into {}", counted(columns_, "column"),
                                   counted(choice.rank, "cluster")));
    const Index most_columns = std::min(generous(ranks_.most), job_.M.size() / 2);
    if (choice.wants_more && columns_ < most_columns && !cut_short_) {
      columns_ = std::min(2 * columns_, most_columns);
    } else {
      choice_ = std::move(choice);
    }
  }

  Result factorize_choice() {
    const SparseRowMatrix start =
        to_eigen(start_from(job_, choice_.labels, choice_.rank), choice_.rank);
    SolverOptions options = options_at(choice_.rank);
    options.restarts = 1;
    if (!cut_short_) return solve(options, {.sparse_start = &start});
    options.max_sweeps = 0;  // The checkpoint stays that of the unfinished factorization.
    Result result = symnmf::solve(job_.M, options, {.sparse_start = &start});
    result.stop_reason = *cut_short_;
    return result;
  }

  void describe(Solution& solution) const {
    const ClusterGraph clusters(job_.graph.value(), choice_.labels, choice_.rank);
    ClusterReport& report =
        solution.report.emplace(report_on(job_, solution.result, choice_.labels, clusters));
    report.ranks_tried = choice_.ranks_tried;
    report.rank_scores = choice_.scores;
    solution.result.options.init = options_.init;
    solution.result.options.prune = options_.prune;
    solution.result.options.restarts = options_.restarts;
    solution.result.options.max_sweeps = options_.max_sweeps;
    solution.result.options.time_limit = options_.time_limit;
    solution.result.costs.solve_seconds = seconds();
    solution.checkpoint_failure = watcher_.failure();
    const auto own = choice_.labels.begin() + job_.M.first_row();
    examine(job_, {NodeLabels(own, own + job_.M.local_rows())}, solution);
    solution.summary.emplace_back("modularity", clusters.modularity());
    solution.summary.emplace_back("has_structure", Index{choice_.has_structure});

    const bool was_chosen = ranks_.least < ranks_.most;
    if (!choice_.has_structure && (was_chosen || choice_.rank > 1)) {
      solution.remarks.emplace_back(
          "There is no cluster structure: chance explains every split that was found, as in a "
          "random graph.");
    } else if (was_chosen && (choice_.rank == ranks_.most || choice_.rank == ranks_.least)) {
      solution.remarks.push_back(
          fmt::format("The best r, {}, lies at the end of the range {} to {}, so a better one may "
                      "lie beyond it. Widen `rank`.",
                      choice_.rank, ranks_.least, ranks_.most));
    }
  }

  /// What a checkpoint needs beside the running factorization.
  Snapshot state(double seconds_so_far) const {
    Snapshot more;
    more.shared["search"] = {static_cast<double>(columns_), static_cast<double>(choice_.rank),
                             static_cast<double>(choice_.has_structure), seconds_so_far};
    if (choice_.labels.empty()) return more;
    more.rows["labels"] =
        Eigen::VectorXi::Map(choice_.labels.data() + job_.M.first_row(), job_.M.local_rows())
            .cast<double>();
    more.shared["ranks_tried"].assign(choice_.ranks_tried.begin(), choice_.ranks_tried.end());
    more.shared["rank_scores"] = choice_.scores;
    return more;
  }

  void restore(const Snapshot& saved) {
    const std::vector<double>& search = saved_values(saved, "search", 4);
    columns_ = static_cast<Index>(search[0]);
    choice_.rank = static_cast<Index>(search[1]);
    choice_.has_structure = search[2] != 0;
    earlier_seconds_ = search[3];
    if (!saved.rows.contains("labels")) return;
    const RowMatrix& own = saved.rows.at("labels");
    choice_.labels = comm_.concatenate(NodeLabels(own.data(), own.data() + own.size()));
    const std::vector<double>& tried = saved_values(saved, "ranks_tried");
    choice_.ranks_tried.assign(tried.begin(), tried.end());
    choice_.scores = saved_values(saved, "rank_scores", std::ssize(tried));
  }

  const Job::Content& job_;
  const Communicator& comm_;
  RankRange ranks_;
  SolverOptions options_;
  Watcher watcher_;
  double begun_ = comm_.now();
  double earlier_seconds_ = 0;
  Index columns_ = 0;  ///< Of the next generous factorization.
  Choice choice_;      ///< Without labels until the search has ended.
  std::optional<StopReason> cut_short_;
};

/// With both ends set, and within what M and its start allow.
RankRange resolve_ranks(const Job::Content& job, RankRange ranks) {
  const Index n = job.M.size();
  if (ranks.least < 1 || ranks.least > n || (ranks.most != 0 && ranks.most < ranks.least)) {
    throw InputError(fmt::format("`rank` must be from 1 to n = {}, and a range must ascend", n));
  }
  if (!job.start && !job.sparse_start)
    return {ranks.least,
            std::min(n, ranks.most != 0 ? ranks.most : std::max(kMostByDefault, 2 * ranks.least))};
  const Index columns = job.start ? job.start->cols() : job.sparse_start->cols();
  if (columns < ranks.least || (ranks.most != 0 && columns > ranks.most)) {
    throw InputError(
        fmt::format("`init` has {}; use `rank={}`", counted(columns, "cluster"), columns));
  }
  return {columns, columns};
}

}  // namespace

Solution Job::cluster(RankRange ranks, const SolverOptions& options, const Watch& watch) const {
  const Content& job = *content_;
  if (!job.graph) throw InputError("to cluster a dataset, build it `for_clustering`");
  const std::string given = ranks.least == ranks.most ? std::to_string(ranks.least)
                            : ranks.most == 0         ? ""
                                              : fmt::format("{}:{}", ranks.least, ranks.most);
  job.audience.processes.require_same({{"`rank`", fmt::format("{}:{}", ranks.least, ranks.most)}});
  if (job.graph->volume() == 0)
    throw InputError("M has no positive entry, so nothing is similar to anything");
  ranks = resolve_ranks(job, ranks);
  SolverOptions chosen = options;
  chosen.rank = ranks.least;
  const bool has_many =
      job.M.block().facts().storage == Storage::Sparse && ranks.least >= kManyColumns;
  chosen.settle = options.settle.value_or(has_many ? kSettleAmongMany : kSettle);
  const Settings identity{{"rank", fmt::format("{}:{}", ranks.least, ranks.most)}};
  chosen = checked_options(job, chosen, {});
  chosen.init = options.init;  // Each rank has its own default.
  const ThreadLimit limit(chosen.threads);
  Solution solution = ClusterSearch(job, ranks, chosen, watch, identity).run();
  solution.settings["rank"] = given;
  return solution;
}

Solution cluster(const Job& job, const ClusterOptions& options, const Watch& watch) {
  SolverOptions solver = options.solver;
  solver.prune = options.prune.value_or(0);
  solver.exchange = options.exchange.value_or(Exchange::Allgather);
  Solution solution = job.cluster(options.ranks, solver, watch);
  solution.levels = {{solution.labels.begin(), solution.labels.end()}};
  solution.summary.emplace_back("level", Index{0});
  return solution;
}

}  // namespace symnmf
