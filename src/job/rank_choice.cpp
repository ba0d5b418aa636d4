// A solve that first chooses its rank, as a job.

#include <fmt/core.h>

#include "host/resources.hpp"
#include "job/findings.hpp"
#include "job/watched_solve.hpp"
#include "kernels/threads.hpp"
#include "matrix/make_matrix.hpp"
#include "matrix/nonzeros.hpp"
#include "matrix/redistribute.hpp"
#include "matrix/storage_choice.hpp"
#include "options/settings.hpp"
#include "similarity/expand.hpp"
#include "solver/rank_search.hpp"
#include "solver/saved.hpp"

namespace symnmf {
namespace {

/// With both ends set, and within M.
RankChoice checked_choice(const Job::Content& job, RankChoice choice) {
  constexpr int kMostFolds = 100;
  require_same_options(job.audience.comm(), choice);
  const Index n = job.M.size();
  choice.ranks = closed_range(choice.ranks, n);
  if (choice.folds < 2 || choice.folds > kMostFolds)
    throw InputError(
        fmt::format("`folds` is {}, but must be from 2 to {}", choice.folds, kMostFolds));
  if (job.has_start())
    throw InputError("a start sets the `rank`; leave out `init`, or give one `rank`");
  const Filling* filling = job.M.block().filling();
  const Index stored = job.M.nonzeros() + (filling != nullptr ? filling->count() : 0);
  if (job.M.storage() == Storage::Sparse && suits_sparse(static_cast<double>(stored), n, n)) {
    throw InputError(
        "M is a sparse graph, whose hidden pairs would be nearly all zeros and say little about r. "
        "Use the command cluster, which chooses r for graphs; or, to hide pairs all the same, "
        "`storage=dense`");
  }
  return choice;
}

/// M itself if it is dense, since any pair must have a place in which to be hidden.
Matrix as_dense(const Matrix& M, int threads) {
  if (M.storage() == Storage::Dense) return M;
  const RowBlock& block = M.block();
  const Communicator& comm = block.comm();
  const bool is_factored = M.storage() == Storage::Factored;
  const double scale = is_factored ? std::sqrt(block.facts().scale) : block.facts().scale;
  Table table{block.facts().partition, block.facts().stored_columns,
              block.own_rows(std::vector(is_factored ? 0 : M.local_rows(), true))};
  StoredRow row;
  for (Index i = 0; i < M.local_rows() && is_factored; ++i, table.sparse().end_row()) {
    block.read_row(i, row);
    for (Index k = 0; k < std::ssize(row.values); ++k)
      table.sparse().append(row.indices.empty() ? k : row.indices[k], row.values[k]);
  }
  for (double& value : table.sparse().values) value *= scale;
  if (is_factored && !suits_sparse(comm, table))
    table = to_dense(comm, std::move(table), Precision::Double);
  table = is_factored ? expand_gram(comm, table, Storage::Dense, M.precision(), threads)
                      : to_dense(comm, std::move(table), M.precision());
  if (block.filling() == nullptr) return make_matrix(comm, std::move(table), false, M.precision());
  put_at(comm, table, block.filling()->places(), 0);
  return make_matrix(comm, std::move(table), false, M.precision(), block.filling()->places());
}

/// All that outlives the search.
struct Chosen {
  RankScores scores;
  Index rank = 0;
  bool has_structure = true;
  double seconds = 0;
  std::optional<StopReason> cut_short{};
};

Snapshot snapshot_of(const Chosen& chosen) {
  Snapshot snapshot;
  snapshot.shared = {
      {"ranks_tried", {chosen.scores.ranks.begin(), chosen.scores.ranks.end()}},
      {"rank_scores", chosen.scores.errors},
      {"rank_standard_errors", chosen.scores.standard_errors},
      {"chosen_rank", {static_cast<double>(chosen.rank), chosen.has_structure ? 1.0 : 0.0}},
      {"search_seconds", {chosen.seconds}}};
  return snapshot;
}

Chosen chosen_in(const Snapshot& snapshot) {
  const std::vector<double>& ranks = saved_values(snapshot, "ranks_tried");
  const std::vector<double>& chosen = saved_values(snapshot, "chosen_rank", 2);
  return {{{ranks.begin(), ranks.end()},
           saved_values(snapshot, "rank_scores", std::ssize(ranks)),
           saved_values(snapshot, "rank_standard_errors", std::ssize(ranks))},
          static_cast<Index>(chosen[0]),
          chosen[1] != 0,
          saved_values(snapshot, "search_seconds", 1)[0]};
}

std::string remark_on(const Chosen& chosen, RankRange range, Index n) {
  const Index rank = chosen.rank;
  if (chosen.cut_short)
    return "The search for r was cut short, and X is only a start for the best r so far.";
  if (!chosen.has_structure) {
    return fmt::format(
        "No r predicts the hidden pairs better than their mean does, so M may be no more than "
        "noise about one value. r = {} is {}.",
        rank, rank == range.least ? "the low end of the range" : "the least bad");
  }
  if (rank == range.least && rank < range.most) {
    return fmt::format("The best r, {}, is the low end of the range{}", rank,
                       rank > 1 ? "; a lower `rank` may do as well."
                                : ": one column explains all that can be predicted.");
  }
  if (rank == range.most && rank < n)
    return fmt::format(
        "The best r, {}, is the high end of the range; a higher `rank` may predict better.", rank);
  return "";
}

class RankJob {
 public:
  /// `choice` is checked, and `resolved` are the options at its lowest rank.
  RankJob(const Job::Content& job, const RankChoice& choice, const SolverOptions& options,
          const SolverOptions& resolved, const Watch& watch)
      : job_(job),
        comm_(job.audience.comm()),
        choice_(choice),
        options_(options),
        resolved_(resolved),
        watcher_(job, watch, resolved, settings_of(choice)) {}

  Solution run() {
    const std::optional<Snapshot>& saved = watcher_.resumed();
    const Chosen chosen =
        saved && saved->shared.contains("chosen_rank") ? chosen_in(*saved) : search();
    Solution solution;
    solution.result = chosen.cut_short ? start_only(chosen) : solve_at(chosen);
    solution.result.costs.solve_seconds += chosen.seconds;
    solution.result.options.time_limit = options_.time_limit;
    solution.checkpoint_failure = watcher_.failure();
    examine(job_, label_rows(job_, solution.result), solution);
    solution.rank_scores = chosen.scores;
    solution.summary.insert(solution.summary.end(),
                            {{"folds", Index{choice_.folds}},
                             {"rank_seconds", chosen.seconds},
                             {"has_structure", Index{chosen.has_structure}}});
    for (auto& setting : settings_of(choice_))
      solution.settings[setting.first] = std::move(setting.second);
    const std::string remark = remark_on(chosen, choice_.ranks, job_.M.size());
    if (!remark.empty()) solution.remarks.insert(solution.remarks.begin(), remark);
    return solution;
  }

 private:
  Chosen search() {
    double begun = comm_.now();
    const Matrix dense = as_dense(job_.M, resolved_.threads);
    RankSearch search(dense, choice_, resolved_);
    if (const std::optional<Snapshot> saved = watcher_.take_resumed()) {
      begun -= saved_values(*saved, "search_seconds", 1)[0];
      search.restore(*saved);
    }
    job_.audience.note(fmt::format("Solving for the best r from {} to {}, by {} folds, {}",
                                   choice_.ranks.least, choice_.ranks.most, choice_.folds,
                                   watcher_.manner()));
    const auto goes_on = [&](Index rank, int fold) {
      const double seconds = comm_.now() - begun;
      return watcher_.goes_on(fmt::format("trying r = {}  fold {}/{}  {}", rank, fold + 1,
                                          choice_.folds, duration(seconds)),
                              options_.time_limit > 0 && seconds >= options_.time_limit, [&] {
                                Snapshot snapshot = search.save();
                                snapshot.shared["search_seconds"] = {comm_.max(seconds)};
                                return snapshot;
                              });
    };
    const bool is_complete = search.run(goes_on);
    Chosen chosen{search.scores(), search.chosen(), search.has_structure(),
                  comm_.max(comm_.now() - begun)};
    if (is_complete) {
      job_.audience.note(fmt::format("Chose r = {} in {}", chosen.rank, duration(chosen.seconds)));
    } else {
      chosen.cut_short = watcher_.stop_reason();
    }
    return chosen;
  }

  /// Unwatched, so that the checkpoint stays that of the unfinished search.
  Result start_only(const Chosen& chosen) const {
    SolverOptions options = options_;
    options.rank = chosen.rank;
    options.max_sweeps = 0;
    options.restarts = 1;
    options.consensus = false;
    Result result = solve(job_.M, options);
    result.stop_reason = chosen.cut_short.value_or(result.stop_reason);
    result.options.max_sweeps = options_.max_sweeps;
    result.options.restarts = options_.restarts;
    result.options.consensus = options_.consensus;
    return result;
  }

  /// The same solve as if that rank had been given.
  Result solve_at(const Chosen& chosen) {
    SolverOptions options = options_;
    options.rank = chosen.rank;
    spend(options, chosen.seconds);
    return watcher_.solve(checked_options(job_, options, {}), {},
                          [&] { return snapshot_of(chosen); });
  }

  const Job::Content& job_;
  const Communicator& comm_;
  const RankChoice& choice_;
  const SolverOptions& options_;
  const SolverOptions& resolved_;
  Watcher watcher_;
};

}  // namespace

Solution solve_choosing_rank(const Job& job, const RankChoice& choice, SolverOptions options,
                             const Watch& watch) {
  const RankChoice checked = checked_choice(job.content(), choice);
  options.rank = checked.ranks.least;
  const SolverOptions resolved = checked_options(job.content(), options, {});
  const ThreadLimit limit(resolved.threads);
  Solution solution;
  job.content().audience.comm().together(
      [&] { solution = RankJob(job.content(), checked, options, resolved, watch).run(); });
  return solution;
}

}  // namespace symnmf
