#pragma once

#include "job/checkpoints.hpp"
#include "job/content.hpp"

namespace symnmf {

/// Resolved, and with the threads. Collective.
SolverOptions checked_options(const Job::Content& job, const SolverOptions& options,
                              const Hooks& hooks);

/// Runs the solves of one command, with its checkpoints and its progress. A solve stops early if
/// the watch asks, or if a checkpoint can't be written. All that isn't const is collective.
class Watcher {
 public:
  /// Reads the checkpoint, if the job resumes. `settings` overlay the options in its identity.
  Watcher(const Job::Content& job, const Watch& watch, const SolverOptions& resolved,
          const Settings& settings = {});

  /// What the next solve will continue from.
  const std::optional<Snapshot>& resumed() const { return resumed_; }
  /// Its checkpoints hold `more` too.
  Result solve(const SolverOptions& resolved, Hooks hooks, const Snapshot& more = {});
  /// Why a checkpoint couldn't be written; empty if all were.
  const std::string& failure() const { return failure_; }
  /// "with vsbsum on 2 processes of 1 thread".
  const std::string& manner() const { return manner_; }

 private:
  void save(Snapshot snapshot, const Snapshot& more);

  const Job::Content& job_;
  const Watch& watch_;
  const CheckpointStore* store_;
  CheckpointIdentity identity_;
  std::optional<Snapshot> resumed_;
  double due_ = 0;  ///< A first checkpoint comes at once, so that a fault in writing shows early.
  std::string failure_;
  std::string manner_;
};

}  // namespace symnmf
