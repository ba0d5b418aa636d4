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
  auto& [least, most] = choice.ranks;
  if (least < 1 || least > n || (most != 0 && most < least))
    throw InputError(fmt::format("`rank` must be from 1 to n = {}, and a range must ascend", n));
  most = most != 0 ? std::min(most, n) : n;
  if (choice.folds < 2 || choice.folds > kMostFolds)
    throw InputError(
        fmt::format("`folds` is {}, but must be from 2 to {}", choice.folds, kMostFolds));
  if (job.start || job.sparse_start)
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

std::string remark_on_range(const RankSearch& search, RankRange range, Index n) {
  const Index rank = search.chosen();
  if (!search.has_structure()) {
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
        watcher_(job, watch, resolved, settings_of(choice)),
        dense_(as_dense(job.M, resolved.threads)),
        search_(dense_, choice, resolved) {}

  Solution run() {
    const auto [least, most] = choice_.ranks;
    job_.audience.note(fmt::format("Solving for the best r from {} to {}, by {} folds, {}", least,
                                   most, choice_.folds, watcher_.manner()));
    const std::optional<StopReason> cut_short = resume_or_search();
    const double before = watcher_.resumed() ? earlier_seconds_ : comm_.max(own_seconds());
    Solution solution;
    solution.result = solve_on_all(cut_short, before);
    solution.result.costs.solve_seconds += before;
    solution.result.options.max_sweeps = options_.max_sweeps;
    solution.result.options.time_limit = options_.time_limit;
    solution.checkpoint_failure = watcher_.failure();
    examine(job_, label_rows(job_, solution.result), solution);
    solution.rank_scores = search_.scores();
    solution.summary.insert(solution.summary.end(),
                            {{"folds", Index{choice_.folds}},
                             {"rank_seconds", before},
                             {"has_structure", Index{search_.has_structure()}}});
    for (auto& [name, text] : settings_of(choice_)) solution.settings[name] = std::move(text);
    const std::string remark =
        cut_short ? "The search for r was cut short, and X is only a start for the best r so far."
                  : remark_on_range(search_, choice_.ranks, job_.M.size());
    if (!remark.empty()) solution.remarks.insert(solution.remarks.begin(), remark);
    return solution;
  }

 private:
  double own_seconds() const { return earlier_seconds_ + comm_.now() - begun_; }

  Snapshot saved_search(bool with_fits, double seconds) const {
    Snapshot snapshot = search_.save(with_fits);
    snapshot.shared["search_seconds"] = {seconds};
    return snapshot;
  }

  /// Returns why the search ended early, if it did.
  std::optional<StopReason> resume_or_search() {
    if (const std::optional<Snapshot>& saved = watcher_.resumed()) {
      earlier_seconds_ = saved_values(*saved, "search_seconds", 1)[0];
      const bool is_over = saved->shared.contains("history");  // The last solve has begun.
      search_.restore(*saved, !is_over);
      if (is_over) return std::nullopt;
    }
    watcher_.take_resumed();
    const auto goes_on = [&](Index rank, int fold) {
      const double seconds = own_seconds();
      return watcher_.goes_on(fmt::format("trying r = {}  fold {}/{}  {}", rank, fold + 1,
                                          choice_.folds, duration(seconds)),
                              options_.time_limit > 0 && seconds >= options_.time_limit,
                              [&] { return saved_search(true, comm_.max(seconds)); });
    };
    if (!search_.run(goes_on))
      return watcher_.was_stopped() ? StopReason::Signal : StopReason::TimeLimit;
    job_.audience.note(
        fmt::format("Chose r = {} in {}", search_.chosen(), duration(own_seconds())));
    return std::nullopt;
  }

  /// The same solve as if that rank had been given.
  Result solve_on_all(std::optional<StopReason> cut_short, double seconds_before) {
    SolverOptions options = options_;
    options.rank = search_.chosen();
    if (cut_short) {
      options.max_sweeps = 0;  // The checkpoint stays that of the unfinished search.
      options.restarts = 1;
      options.consensus = false;
      Result result = solve(job_.M, options);
      result.stop_reason = *cut_short;
      return result;
    }
    if (options.time_limit > 0)
      options.time_limit = std::max(options.time_limit - seconds_before, 1e-9);
    return watcher_.solve(checked_options(job_, options, {}), {},
                          [&] { return saved_search(false, seconds_before); });
  }

  const Job::Content& job_;
  const Communicator& comm_;
  double begun_ = comm_.now();
  double earlier_seconds_ = 0;
  const RankChoice& choice_;
  const SolverOptions& options_;
  Watcher watcher_;
  Matrix dense_;
  RankSearch search_;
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
