#pragma once

#include "job/checkpoints.hpp"
#include "job/content.hpp"

namespace symnmf {

/// Resolved, and with the threads. Collective.
SolverOptions checked_options(const Job::Content& job, const SolverOptions& options,
                              const Hooks& hooks);

/// With both ends set, and within n. Throws InputError if it can't be.
RankRange closed_range(RankRange ranks, Index n);

/// Takes the seconds of an earlier step off the time limit, if there is one.
void spend(SolverOptions& options, double seconds);

/// Throws InputError unless all processes use checkpoints alike. Collective.
void require_same_use(const Audience& audience, const Checkpoints& checkpoints);

/// Those of the checkpoint that will be resumed; none if there is none. Collective.
Settings options_in_checkpoint(const Audience& audience, const Checkpoints& saving);

/// Runs the solves of one command, with its checkpoints and its progress. A solve stops early if
/// the watch asks, or if a checkpoint can't be written. All that isn't const is collective.
class Watcher {
 public:
  /// Reads the checkpoint, if the job resumes. `settings` overlay the options in its identity.
  Watcher(const Job::Content& job, const Watch& watch, const SolverOptions& resolved,
          const Settings& settings = {});

  /// What the next solve will continue from.
  const std::optional<Snapshot>& resumed() const { return resumed_; }
  /// Takes that for a step before the solve, which then starts afresh.
  std::optional<Snapshot> take_resumed() { return std::exchange(resumed_, std::nullopt); }
  /// For such a step: shows the line, and saves if that is due or the step must end. Returns
  /// whether it may go on, which it may not if any process says that it `is_over`.
  bool goes_on(const std::string& line, bool is_over, const std::function<Snapshot()>& snapshot);
  /// Why such a step could not go on.
  StopReason stop_reason() const {
    return was_stopped_ ? StopReason::Signal : StopReason::TimeLimit;
  }
  /// Each checkpoint also stores what `extra_state` returns.
  Result solve(const SolverOptions& resolved, Hooks hooks,
               const std::function<Snapshot()>& extra_state = {});
  /// Why a checkpoint couldn't be written; empty if all were.
  const std::string& failure() const { return failure_; }
  /// "with vsbsum on 2 processes of 1 thread".
  const std::string& manner() const { return manner_; }

 private:
  unsigned poll() const;
  void save(Snapshot snapshot);

  const Job::Content& job_;
  const Watch& watch_;
  const CheckpointStore* store_;
  CheckpointIdentity identity_;
  std::optional<Snapshot> resumed_;
  double due_ = 0;  ///< A first checkpoint comes at once, so that a fault in writing shows early.
  bool was_stopped_ = false;
  std::string failure_;
  std::string manner_;
};

}  // namespace symnmf
