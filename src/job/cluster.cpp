// A clustering as a job: the search, and then a solve that makes X from its labels.

#include <fmt/core.h>

#include <cmath>

#include "cluster/constants.hpp"
#include "cluster/samples/sample_search.hpp"
#include "cluster/search.hpp"
#include "host/resources.hpp"
#include "job/cluster_report.hpp"
#include "job/entries.hpp"
#include "job/findings.hpp"
#include "job/sample_results.hpp"
#include "job/watched_solve.hpp"
#include "kernels/threads.hpp"
#include "options/settings.hpp"
#include "solver/packed_rows.hpp"
#include "solver/saved.hpp"
#include "symnmf/text.hpp"

namespace symnmf {
namespace {

/// With both ends set, and within what M and its start allow.
RankRange resolve_ranks(const Job::Content& job, const ClusterOptions& options) {
  const auto [least, most] = options.ranks;
  const RankRange closed = closed_range(options.ranks, job.M.size());
  const bool has_start = job.has_start();
  if (const std::optional<double> gamma = options.resolution) {
    if (!(*gamma > 0 && std::isfinite(*gamma)))
      throw InputError(fmt::format("`resolution` is {}, but must be finite and positive", *gamma));
    if (least != 1 || most != 0 || has_start) {
      throw InputError(fmt::format("`resolution` and {} both set the number of clusters; use one",
                                   has_start ? "`init`" : "`rank`"));
    }
  }
  if (!has_start) return closed;
  const Index columns = job.start ? job.start->cols() : job.sparse_start->cols();
  if (columns < least || (most != 0 && columns > most)) {
    throw InputError(
        fmt::format("`init` has {}; use `rank={}`", counted(columns, "cluster"), columns));
  }
  return {columns, columns};
}

/// The options of the solve that makes X for that many clusters.
SolverOptions options_for_x(const Matrix& M, const ClusterOptions& options, Index count) {
  using namespace cluster_constants;
  SolverOptions solver = options.solver;
  solver.rank = count;
  solver.restarts = 1;
  solver.prune = kPrune;  // Only to ask whether a pruned X would be kept sparse.
  const bool has_many =
      count >= kManyClusters && plan_solve(M.block(), solver).form == Form::Supports;
  solver.prune = options.prune.value_or(has_many ? kPrune : 0);
  solver.settle = solver.settle.value_or(has_many ? kSettleAmongMany : kSettle);
  solver.sparse_x |= has_many && M.size() * count >= kLargeX;
  // The processes of a node share a dense X, but each would hold all rows of a sparse one.
  const bool suits_neighbors =
      has_many ? M.block().comm().processes() > 1 : M.neighbor_share() < kFewNeighbors;
  solver.exchange =
      options.exchange.value_or(suits_neighbors ? Exchange::Neighbors : Exchange::Allgather);
  return solver;
}

/// The range and the resolution, as a checkpoint names them. Those of format 1 ended an open range
/// at 200 or so, so an open range also resumes one with that end.
Settings identity_of_search(const Job::Content& job, const ClusterOptions& given, RankRange ranks) {
  const auto text = [&](Index most) { return fmt::format("{}:{}", ranks.least, most); };
  const std::string capped = text(std::min(ranks.most, std::max<Index>(200, 2 * ranks.least)));
  const bool was_capped = given.ranks.most == 0 &&
                          options_in_checkpoint(job.audience, job.checkpoints)["rank"] == capped;
  return {{"rank", was_capped ? capped : text(ranks.most)},
          {"resolution", exact(given.resolution)}};
}

class ClusterJob {
 public:
  /// `options` are resolved, and `given` as the user gave them.
  ClusterJob(const Job::Content& job, const ClusterOptions& options, const ClusterOptions& given,
             const Watch& watch)
      : job_(job),
        comm_(job.audience.comm()),
        options_(options),
        watcher_(job, watch, options.solver, identity_of_search(job, given, options.ranks)) {}

  Solution run() {
    job_.audience.note(fmt::format("Solving for {} {}", aim(), watcher_.manner()));
    const Clustering clustering = resume_or_search();
    const ClusterMeasures measures(job_.graph.value(), clustering.labels());
    Solution solution;
    solution.result = make_x(clustering, measures);
    return_freed_memory(job_.M.nonzeros());
    describe(clustering, measures, solution);
    return solution;
  }

 private:
  std::string aim() const {
    const auto [least, most] = options_.ranks;
    if (options_.resolution) return "resolution " + exact(options_.resolution);
    if (least == most) return fmt::format("r = {}", least);
    return least == 1 && most == job_.M.size()
               ? "the best r"
               : fmt::format("the best r from {} to {}", least, most);
  }

  double own_seconds() const { return earlier_seconds_ + comm_.now() - begun_; }

  Snapshot with_seconds(Snapshot snapshot, double seconds) const {
    snapshot.shared["search_seconds"] = {seconds};
    return snapshot;
  }

  Clustering resume_or_search() {
    if (const std::optional<Snapshot>& saved = watcher_.resumed()) {
      const bool is_format_1 = saved->shared.contains("search");
      earlier_seconds_ = is_format_1 ? saved_values(*saved, "search", 4)[3]
                                     : saved_values(*saved, "search_seconds", 1)[0];
      if (std::optional<Clustering> found = saved_clustering(*saved, comm_))
        return *std::move(found);
    }
    const std::optional<Snapshot> saved = watcher_.take_resumed();
    const double limit = options_.solver.time_limit;
    const auto goes_on = [&](const std::string& doing, const std::function<Snapshot()>& snapshot) {
      const double seconds = own_seconds();
      if (watcher_.goes_on(fmt::format("{}  {}", doing, duration(seconds)),
                           limit > 0 && seconds >= limit,
                           [&] { return with_seconds(snapshot(), comm_.max(seconds)); }))
        return true;
      cut_short_ = watcher_.stop_reason();
      return false;
    };
    const std::optional<NodeLabels> start = labels_of_start();
    const SearchHints hints{start ? &*start : nullptr, job_.built.similarity != Similarity::None};
    const SearchHooks hooks{goes_on, saved ? &*saved : nullptr};
    const MatrixGraph& graph = job_.graph.value();
    Clustering found = job_.space ? find_sample_clusters(graph, *job_.space, options_, hints, hooks)
                                  : find_clusters(graph, options_, hints, hooks);
    job_.audience.note(fmt::format("Found {} in {}", counted(found.labels().count, "cluster"),
                                   duration(own_seconds())));
    return found;
  }

  std::optional<NodeLabels> labels_of_start() const {
    if (!job_.has_start()) return std::nullopt;
    NodeLabels labels{std::vector<NodeId>(job_.M.local_rows()), options_.ranks.least};
    for (Index i = 0; i < job_.M.local_rows(); ++i) {
      labels.own[i] =
          (job_.start ? peak_of(*job_.start, i) : peak_of(job_.sparse_start.value(), i)).second;
    }
    return labels;
  }

  Result make_x(const Clustering& clustering, const ClusterMeasures& measures) {
    SolverOptions options = options_for_x(job_.M, options_, clustering.labels().count);
    const auto shift =
        job_.built.normalize == Normalize::None ? std::nullopt : std::optional(job_.degree_shift);
    const SparseRowMatrix start = to_eigen(measures.start(shift, options.prune), options.rank);
    return_freed_memory(job_.M.nonzeros());
    if (cut_short_) {
      options.max_sweeps = 0;  // The checkpoint stays that of the unfinished search.
      Result result = solve(job_.M, options, {.sparse_start = &start});
      result.stop_reason = *cut_short_;
      return result;
    }
    // A resumed solve brings its own seconds.
    const double before = watcher_.resumed() ? earlier_seconds_ : comm_.max(own_seconds());
    spend(options, before);
    return watcher_.solve(options, {.sparse_start = &start},
                          [&] { return with_seconds(save_clustering(clustering), before); });
  }

  void describe(const Clustering& clustering, const ClusterMeasures& measures,
                Solution& solution) const {
    Result& result = solution.result;
    solution.report = report_on(job_, result, clustering, measures);
    if (job_.space) {
      fill_in_copies(job_, result);
      report_on_samples(job_, clustering.labels(), *solution.report);
    }
    result.options.init = options_.solver.init;
    result.options.restarts = options_.solver.restarts;
    result.options.max_sweeps = options_.solver.max_sweeps;
    result.options.time_limit = options_.solver.time_limit;
    result.costs.solve_seconds = comm_.max(own_seconds());
    solution.checkpoint_failure = watcher_.failure();
    examine(job_, {clustering.labels().own}, solution);
    for (const NodeLabels& level : clustering.levels)
      solution.levels.push_back(result.options.whole_x ? comm_.concatenate(level.own) : level.own);
    solution.summary.insert(solution.summary.end(),
                            {{"modularity", measures.modularity()},
                             {"has_structure", Index{clustering.structure != Structure::None}},
                             {"is_doubtful", Index{clustering.structure == Structure::Doubtful}},
                             {"level", clustering.chosen}});
    std::ranges::move(remarks_on(clustering, options_.ranks, job_),
                      std::back_inserter(solution.remarks));
  }

  const Job::Content& job_;
  const Communicator& comm_;
  const ClusterOptions& options_;
  Watcher watcher_;
  double begun_ = comm_.now();
  double earlier_seconds_ = 0;
  std::optional<StopReason> cut_short_;
};

/// Throws InputError on all processes unless the options suit the job and are the same on all.
ClusterOptions checked(const Job::Content& job, ClusterOptions options) {
  if (!job.graph) throw InputError("to cluster a dataset, build it `for_clustering`");
  require_same_options(job.audience.comm(), options);
  if (options.solver.consensus) throw InputError("`consensus` applies only to solve; leave it out");
  if (job.M.block().facts().largest_entry <= 0)
    throw InputError("M has no positive entry, so nothing is similar to anything");
  options.ranks = resolve_ranks(job, options);
  SolverOptions solver = options.solver;
  solver.rank = options.ranks.least;
  solver.prune = options.prune.value_or(0);
  solver.exchange = options.exchange.value_or(Exchange::Allgather);
  solver.sketch = solver.sketch.value_or(false);  // X settles before a sketch would pay.
  solver = checked_options(job, solver, {});
  solver.init = options.solver.init;  // Each rank has its own default.
  options.solver = solver;
  return options;
}

}  // namespace

Solution cluster(const Job& job, const ClusterOptions& options, const Watch& watch) {
  const ClusterOptions resolved = checked(job.content(), options);
  const ThreadLimit limit(resolved.solver.threads);
  Solution solution;
  job.content().audience.comm().together(
      [&] { solution = ClusterJob(job.content(), resolved, options, watch).run(); });
  return_freed_memory(job.matrix().nonzeros());
  for (auto& [name, text] : settings_of(options)) solution.settings[name] = std::move(text);
  return solution;
}

Solution Job::cluster(RankRange ranks, const SolverOptions& options, const Watch& watch) const {
  ClusterOptions all{.ranks = ranks, .solver = options};
  if (options.prune != 0) all.prune = options.prune;
  // A callback may read any row of X, which only the allgather brings.
  if (content_->audience.comm().any(watch.on_sweep || options.exchange != Exchange::Allgather))
    all.exchange = options.exchange;
  return symnmf::cluster(*this, all, watch);
}

double cluster_peak_bytes(const Job& job, const ClusterOptions& options) {
  const ClusterOptions resolved = checked(job.content(), options);
  // Of all counts that may be chosen, this has the largest dense X.
  const Index count =
      std::clamp(cluster_constants::kManyClusters - 1, resolved.ranks.least, resolved.ranks.most);
  return job.content().peak_bytes(options_for_x(job.matrix(), resolved, count), GivenStart::Sparse,
                                  false,
                                  search_bytes(job.content().graph.value().graph, resolved.ranks));
}

}  // namespace symnmf
