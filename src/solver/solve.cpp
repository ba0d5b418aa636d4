#include "symnmf/solve.hpp"

#include "comm/resources.hpp"
#include "kernels/threads.hpp"
#include "solver/algebra.hpp"
#include "solver/memory.hpp"
#include "solver/run.hpp"
#include "solver/saved.hpp"
#include "solver/start.hpp"

namespace symnmf {
namespace {

/// All the starts of one solve, of which the lowest objective is kept.
class Search {
 public:
  Search(const Problem& problem, const Hooks& hooks, Meter& meter)
      : problem_(problem), hooks_(hooks), meter_(meter) {}

  Result run() {
    const Snapshot* resume = hooks_.resume;
    if (resume != nullptr) restore(*resume);
    Starts starts(problem_, hooks_.start);
    for (; restart() < problem_.options.restarts && !cut_short_; resume = nullptr) {
      Run run(problem_, meter_, hooks_.poll, restart());
      if (resume != nullptr) {
        run.resume(*resume);
      } else {
        run.begin(starts.make(restart()));
      }
      keep_if_best(run.finish(sweep_until_stop(run)));
    }
    return result();
  }

 private:
  int restart() const { return static_cast<int>(objectives_.size()); }

  StopReason sweep_until_stop(Run& run) {
    const bool is_last_start = restart() + 1 == problem_.options.restarts;
    for (;; run.sweep()) {
      const std::optional<StopReason> reason = run.stop_reason();
      if (reason && !is_last_start && run.is_out_of_time()) cut_short_ = StopReason::TimeLimit;
      const bool is_last = reason && (is_last_start || cut_short_);
      if (report(run, is_last) == Verdict::Stop && !is_last) cut_short_ = StopReason::Signal;
      if (reason || cut_short_) return reason.value_or(StopReason::Signal);
    }
  }

  Verdict report(const Run& run, bool is_last) const {
    if (!hooks_.on_sweep) return Verdict::Continue;
    return hooks_.on_sweep({.restart = restart(),
                            .measures = run.measures(),
                            .solve_seconds = run.reading().seconds,
                            .flags = run.reading().flags,
                            .is_last = is_last,
                            .snapshot = [&] { return snapshot(run); }});
  }

  void keep_if_best(Outcome outcome) {
    if (outcome.reason == StopReason::TimeLimit) cut_short_ = outcome.reason;
    const double objective = outcome.history.back().objective;
    // Starts often end at one minimum with their columns in another order. Rounding, which differs
    // with the number of processes, must not choose between them.
    const double margin = 1e-13 * problem_.M.facts().squared_norm * problem_.scale * problem_.scale;
    if (objectives_.empty() || objective < objectives_[best_restart_] - margin) {
      best_ = std::move(outcome);
      best_restart_ = restart();
    }
    objectives_.push_back(objective);
  }

  Result result() {
    Result result;
    result.X = to_matrix(best_.X, problem_.x_scale);
    result.history = std::move(best_.history);
    result.stop_reason = cut_short_.value_or(best_.reason);
    result.restart_objectives = objectives_;
    result.best_restart = best_restart_;
    result.processes = problem_.comm.processes();
    result.options = problem_.options;
    result.costs = meter_.costs();
    return result;
  }

  Snapshot snapshot(const Run& run) const {
    Snapshot snapshot;
    run.save(snapshot);
    meter_.save(snapshot);
    snapshot.shared["restart_objectives"] = objectives_;
    if (objectives_.empty()) return snapshot;
    snapshot.rows["best_X"] = to_matrix(problem_.M.own_rows(best_.X), problem_.x_scale);
    snapshot.shared["best_history"] = flatten(best_.history);
    snapshot.shared["best"] = {static_cast<double>(best_restart_),
                               static_cast<double>(static_cast<int>(best_.reason))};
    return snapshot;
  }

  void restore(const Snapshot& snapshot) {
    meter_.restore(snapshot);
    objectives_ = saved_values(snapshot, "restart_objectives");
    if (restart() >= problem_.options.restarts) refuse_snapshot("restart_objectives");
    if (objectives_.empty()) return;
    const std::vector<double>& best = saved_values(snapshot, "best", 2);
    const auto reasons = static_cast<int>(StopReason::Signal);
    if (!(best[0] >= 0 && best[0] < restart() && best[1] >= 0 && best[1] < reasons)) {
      refuse_snapshot("best");
    }
    best_restart_ = static_cast<int>(best[0]);
    best_ = {Tall(problem_.M.size(), problem_.rank, problem_.precision),
             saved_history(snapshot, "best_history"),
             static_cast<StopReason>(static_cast<int>(best[1]))};
    problem_.M.own_rows(best_.X).assign(
        saved_rows(problem_, snapshot, "best_X", 1 / problem_.x_scale));
    problem_.M.allgather(best_.X);
  }

  const Problem& problem_;
  const Hooks& hooks_;
  Meter& meter_;
  std::vector<double> objectives_;
  Outcome best_;
  int best_restart_ = 0;
  std::optional<StopReason> cut_short_;
};

}  // namespace

Result solve(const Matrix& M, const SolverOptions& options, const Hooks& hooks) {
  const RowBlock& block = M.block();
  const Communicator& comm = block.comm();
  const Problem problem(block, resolve(options, comm.processes()));
  if (problem.rank > M.size()) {
    throw InputError("the rank (-r) is " + std::to_string(problem.rank) +
                     ", but must be at most n = " + std::to_string(M.size()));
  }
  require_memory(comm, solver_bytes(M.size(), M.local_rows(), M.precision(), problem.options),
                 "X and the solver's arrays",
                 "lower the rank, use --precision single, or run fewer processes on a node, each "
                 "with more threads");
  const int threads = options.threads > 0 ? options.threads : default_threads(comm);
  const ThreadLimit limit(threads);

  Meter meter(comm);
  Result result = Search(problem, hooks, meter).run();
  result.threads = static_cast<int>(comm.max(Index{threads}));
  return result;
}

}  // namespace symnmf
