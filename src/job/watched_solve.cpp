#include "job/watched_solve.hpp"

#include <fmt/core.h>

#include <filesystem>

#include "host/resources.hpp"
#include "job/checkpoints.hpp"
#include "job/settings.hpp"
#include "solver/arguments.hpp"
#include "solver/memory.hpp"
#include "symnmf/names.hpp"

namespace symnmf {
namespace {

enum Flags : unsigned { kStop = 1, kCheckpointDue = 2 };

std::string progress_line(const Progress& progress, const SolverOptions& options) {
  const Measures& measures = progress.measures;
  const std::string start = fmt::format("start {}/{}  ", progress.restart + 1, options.restarts);
  return fmt::format("{}sweep {}  error {}  stationarity {}  {}", options.restarts > 1 ? start : "",
                     measures.sweep, rounded(measures.relative_error),
                     rounded(measures.stationarity, 2), duration(progress.solve_seconds));
}

/// Only the start's own name counts, so that a job's folder may move between runs.
CheckpointIdentity identity_of(const Job::Content& job, const SolverOptions& resolved) {
  Settings options = method_settings(resolved, std::filesystem::path(job.start_name).filename());
  options["precision"] = name_of(kPrecisions, job.M.precision());
  std::erase_if(options, [](const auto& option) { return option.second.empty(); });
  return {options, job.fingerprint};
}

std::optional<Snapshot> open_checkpoint(const Job::Content& job,
                                        const CheckpointIdentity& identity) {
  const Audience& audience = job.audience;
  const CheckpointStore& store = *job.checkpoints.store;
  if (!job.checkpoints.resume) {
    if (store.exists())
      audience.warn(store.name() + " will be replaced; to continue from it, add `resume`");
    return std::nullopt;
  }
  std::optional<Snapshot> resumed =
      load_checkpoint(audience.comm(), store, identity, job.M.local_rows());
  audience.note(resumed ? "Resuming from " + store.name()
                        : "Starting afresh, since " + store.name() + " doesn't exist yet");
  return resumed;
}

}  // namespace

Result watched_solve(const Job::Content& job, const SolverOptions& options, const Watch& watch,
                     std::string& checkpoint_failure) {
  const Communicator& comm = job.audience.comm();
  Hooks hooks{.start = job.start ? &*job.start : nullptr, .on_start_pass = watch.on_start_pass};
  SolverOptions resolved;
  comm.together([&] { resolved = check_arguments(job.M.block(), options, hooks); });
  resolved.threads = threads_to_use(comm, options.threads);

  const CheckpointStore* store = job.checkpoints.store.get();
  const CheckpointIdentity identity = identity_of(job, resolved);
  const std::optional<Snapshot> resumed =
      store != nullptr ? open_checkpoint(job, identity) : std::nullopt;
  double due = 0;  // A first checkpoint comes at once, so that a fault in writing shows early.
  if (store != nullptr) {
    require_solver_memory(job.M.block(), resolved,
                          {resolved.threads, node_processes(comm), /*takes_snapshots=*/true});
    if (store->exists()) due = comm.now() + job.checkpoints.period;
  }
  hooks.resume = resumed ? &*resumed : nullptr;
  hooks.poll = [&] {
    const bool is_due = store != nullptr && comm.is_root() && comm.now() >= due;
    return (watch.should_stop && watch.should_stop() ? kStop : 0U) | (is_due ? kCheckpointDue : 0U);
  };
  hooks.on_sweep = [&](const Progress& progress) {
    if (store != nullptr && (progress.flags != 0 || progress.is_last)) {
      Snapshot snapshot = progress.snapshot();
      try {
        save_checkpoint(comm, *store, identity, std::move(snapshot));
      } catch (const Error& error) {
        checkpoint_failure = error.what();
        return Verdict::Stop;
      }
      due = comm.now() + job.checkpoints.period;
    }
    job.audience.progress(progress_line(progress, resolved));
    const Verdict verdict = watch.on_sweep ? watch.on_sweep(progress) : Verdict::Continue;
    return (progress.flags & kStop) != 0 ? Verdict::Stop : verdict;
  };
  job.audience.note(fmt::format("Solving for r = {} with {} on {} of {}", resolved.rank,
                                method_name(resolved), counted(comm.processes(), "process"),
                                counted(resolved.threads, "thread")));
  return solve(job.M, resolved, hooks);
}

}  // namespace symnmf
