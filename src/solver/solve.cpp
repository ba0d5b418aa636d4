#include "symnmf/solve.hpp"

#include <fmt/core.h>

#include "host/resources.hpp"
#include "kernels/threads.hpp"
#include "solver/algebra.hpp"
#include "solver/arguments.hpp"
#include "solver/consensus.hpp"
#include "solver/packed_rows.hpp"
#include "solver/plan.hpp"
#include "solver/run.hpp"
#include "solver/saved.hpp"
#include "solver/starts/start.hpp"

namespace symnmf {
namespace {

/// What a process's callback is doing, as flags of a roll call.
enum CallbackState : unsigned { kWantsSnapshot = 1, kHasReturned = 2, kSaysStop = 4 };

/// All the starts of one solve, of which the lowest objective is kept, unless a consensus follows
/// them.
class Search {
 public:
  Search(const Problem& problem, const Hooks& hooks, Meter& meter)
      : problem_(problem),
        hooks_(hooks),
        meter_(meter),
        any_callback_(problem.comm.any(hooks.on_sweep != nullptr)) {
    if (problem.options.consensus) consensus_.emplace(problem);
  }

  Result run() {
    const Snapshot* resume = hooks_.resume;
    if (resume != nullptr) restore(*resume);
    Starts starts(problem_, hooks_);
    for (; restart() < start_count() && !cut_short_; resume = nullptr) {
      if (best_.is_current) best_.X = best_.X.clone(problem_.precision);
      best_.is_current = false;
      Run run(problem_, meter_, hooks_.poll, restart());
      if (resume != nullptr) {
        run.resume(*resume);
      } else {
        if (is_in_consensus()) starts.give(restart(), consensus_->shared_start(best_restart_));
        run.begin(starts);
      }
      const StopReason reason = sweep_until_stop(run);
      if (consensus_ && !is_in_consensus() && !cut_short_)
        consensus_->add(run.engine().read(problem_.M.first_row(), problem_.M.local_rows()));
      keep_if_best(run.finish(reason));
    }
    return result();
  }

 private:
  int restart() const { return static_cast<int>(objectives_.size()); }
  int start_count() const { return problem_.options.restarts + (consensus_ ? 1 : 0); }
  bool is_in_consensus() const { return restart() == problem_.options.restarts; }

  StopReason sweep_until_stop(Run& run) {
    const bool is_last_start = restart() + 1 == start_count();
    for (;; run.sweep()) {
      const std::optional<StopReason> reason = run.stop_reason();
      if (reason && !is_last_start && run.is_out_of_time()) cut_short_ = StopReason::TimeLimit;
      const bool is_last = reason && (is_last_start || cut_short_);
      if (report(run, is_last) == Verdict::Stop && !is_last) cut_short_ = StopReason::Signal;
      if (reason || cut_short_) return reason.value_or(StopReason::Signal);
    }
  }

  Verdict report(const Run& run, bool is_last) const {
    if (!any_callback_) return Verdict::Continue;
    problem_.comm.roll_call();  // The callback may make collective calls of its own.
    Verdict verdict = Verdict::Continue;
    if (hooks_.on_sweep) {
      verdict = hooks_.on_sweep(
          {.restart = restart(),
           .measures = run.measures(),
           .solve_seconds = run.measurement().seconds,
           .flags = run.measurement().flags,
           .is_last = is_last,
           .snapshot = [&] { return snapshot(run); },
           .read_x = [&](Index first, Index count) { return read_x(run.engine(), first, count); }});
    }
    const unsigned all =
        combine_callback_states(kHasReturned | (verdict == Verdict::Stop ? kSaysStop : 0U));
    return (all & kSaysStop) != 0 ? Verdict::Stop : Verdict::Continue;
  }

  unsigned combine_callback_states(unsigned state) const {
    const unsigned all = problem_.comm.roll_call(state);
    if ((all & kWantsSnapshot) != 0 && (all & kHasReturned) != 0) {
      throw InputError("Progress::snapshot was called on some processes, but must be on all");
    }
    return all;
  }

  static RowMatrix read_x(const Engine& engine, Index first, Index count) {
    const auto [begin, end] = engine.readable_rows();
    if (count < 0 || first < begin || first > end - count) {
      throw InputError(fmt::format(
          "read_x was asked for {} rows from row {}, but this process holds {} from row {}", count,
          first, end - begin, begin));
    }
    return engine.read(first, count);
  }

  RowMatrix whole_best_x() {
    if (problem_.has_exchange() && problem_.exchange().can_read_all()) {
      BlockExchange& exchange = problem_.exchange();
      if (!best_.is_current) {
        RowArray(exchange.own_X()).assign(best_.X);
        exchange.publish();
      }
      problem_.comm.roll_call();  // The node's processes have all done their share of X.
      return to_matrix(exchange.readable_X(), problem_.x_scale);
    }
    RowMatrix X(problem_.M.size(), problem_.rank);
    prefer_huge_pages(X.data(), 8 * X.size());
    best_.X.copy_to(X.data() + problem_.M.first_row() * problem_.rank, problem_.x_scale);
    problem_.comm.allgather_rows(X.data(), problem_.M.facts().partition, problem_.rank);
    return X;
  }

  void keep_if_best(Outcome outcome) {
    if (outcome.reason == StopReason::TimeLimit) cut_short_ = outcome.reason;
    const double objective = outcome.history.back().objective;
    // Starts often end at one minimum with their columns in another order. Rounding, which differs
    // with the number of processes, must not choose between them.
    const double margin = 1e-13 * problem_.M.facts().squared_norm * problem_.scale * problem_.scale;
    const bool is_best = objectives_.empty() || objective < objectives_[best_restart_] - margin;
    if (is_best && !is_in_consensus()) best_restart_ = restart();
    if (is_best || is_in_consensus()) best_ = std::move(outcome);
    objectives_.push_back(objective);
  }

  Result result() {
    Result result;
    const bool is_whole = problem_.options.whole_x;
    if (problem_.options.sparse_x) {
      result.sparse_X = std::make_shared<const SparseRowMatrix>(
          to_eigen(is_whole ? concatenate_rows(problem_.comm, best_.sparse_X) : best_.sparse_X,
                   problem_.rank));
    } else {
      result.X = is_whole ? whole_best_x() : to_matrix(best_.X, problem_.x_scale);
    }
    if (consensus_ && consensus_->size() > 1) {
      const bool is_sparse = problem_.options.sparse_x;
      result.stability = consensus_->stability(
          is_sparse ? to_matrix(to_array(best_.sparse_X, problem_.rank, Precision::Double))
                    : to_matrix(best_.X, problem_.x_scale));
    }
    objectives_.resize(std::min(restart(), problem_.options.restarts));
    result.history = std::move(best_.history);
    result.stop_reason = cut_short_.value_or(best_.reason);
    result.restart_objectives = objectives_;
    result.best_restart = best_restart_;
    result.processes = problem_.comm.processes();
    result.options = problem_.options;
    result.costs = meter_.costs();
    result.costs.passes = problem_.passes;
    return result;
  }

  Snapshot snapshot(const Run& run) const {
    combine_callback_states(kWantsSnapshot);
    Snapshot snapshot;
    run.save(snapshot);
    meter_.save(snapshot);
    snapshot.shared["passes"] = {problem_.passes};
    snapshot.shared["restart_objectives"] = objectives_;
    if (objectives_.empty()) return snapshot;
    if (consensus_) consensus_->save(snapshot);
    if (problem_.options.sparse_x) {
      save_packed(problem_.comm, best_.sparse_X, "best_X", snapshot);
    } else {
      snapshot.rows["best_X"] = to_matrix(best_.X, problem_.x_scale);
    }
    snapshot.shared["best_history"] = flatten(best_.history);
    snapshot.shared["best"] = {static_cast<double>(best_restart_),
                               static_cast<double>(static_cast<int>(best_.reason))};
    return snapshot;
  }

  void restore(const Snapshot& snapshot) {
    meter_.restore(snapshot);
    if (snapshot.shared.contains("passes"))
      problem_.passes = saved_values(snapshot, "passes", 1)[0];
    objectives_ = saved_values(snapshot, "restart_objectives");
    if (restart() >= start_count()) refuse_snapshot("restart_objectives");
    if (objectives_.empty()) return;
    if (consensus_) consensus_->restore(snapshot, restart());
    const std::vector<double>& best = saved_values(snapshot, "best", 2);
    const auto reasons = static_cast<int>(StopReason::Settled) + 1;
    if (!(best[0] >= 0 && best[0] < restart() && best[1] >= 0 && best[1] < reasons)) {
      refuse_snapshot("best");
    }
    best_restart_ = static_cast<int>(best[0]);
    best_.history = saved_history(snapshot, "best_history");
    best_.reason = static_cast<StopReason>(static_cast<int>(best[1]));
    if (problem_.options.sparse_x) {
      best_.sparse_X = saved_nonzeros(problem_, snapshot, "best_X", 1);
    } else {
      best_.X = saved_rows(problem_, snapshot, "best_X", 1 / problem_.x_scale);
    }
  }

  const Problem& problem_;
  const Hooks& hooks_;
  Meter& meter_;
  bool any_callback_;
  std::vector<double> objectives_;
  std::optional<Consensus> consensus_;
  Outcome best_;
  int best_restart_ = 0;
  std::optional<StopReason> cut_short_;
};

/// Checks the memory for dense rows, and then has each node share what their exchange wants.
std::unique_ptr<BlockExchange> make_exchange(const RowBlock& M, const SolverOptions& options,
                                             GivenStart given, int threads, NodeTeam& team) {
  const auto require_room_on = [&](int members) {
    Plan plan = plan_solve(M, options, given, {threads, members});
    plan.first_bytes = plan.peak_bytes;
    require_room(M, plan);
    return plan.exchange;
  };
  const ExchangePlan exchange = require_room_on(node_processes(M.comm()));
  if (const Index bytes = M.node_bytes(exchange); bytes > 0) {
    team.share(bytes);
    if (team.teams() != std::ssize(M.comm().topology().leaders)) require_room_on(team.members());
  }
  return M.make_exchange(exchange, team);
}

}  // namespace

Result solve(const Matrix& M, const SolverOptions& options, const Hooks& hooks) {
  const RowBlock& block = M.block();
  const Communicator& comm = block.comm();
  NodeTeam team(comm);
  Result result;
  comm.together([&] {
    const SolverOptions resolved = check_arguments(block, options, hooks);
    const int threads = threads_to_use(comm, options.threads);
    const ThreadLimit limit(threads);
    const GivenStart given = given_start(hooks);
    const Plan plan = plan_solve(block, resolved, given, {threads});
    Problem problem(block, resolved, plan.form,
                    [&] { return make_exchange(block, resolved, given, threads, team); });
    if (plan.begins_on_supports) {
      require_room(block, plan);
    } else {
      problem.exchange();
    }
    Meter meter(comm);
    problem.on_start_pass = hooks.on_start_pass;
    result = Search(problem, hooks, meter).run();
    result.threads = static_cast<int>(comm.max(Index{threads}));
  });
  return result;
}

}  // namespace symnmf
