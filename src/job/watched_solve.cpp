#include "job/watched_solve.hpp"

#include <fmt/core.h>

#include <filesystem>

#include "host/resources.hpp"
#include "job/checkpoints.hpp"
#include "matrix/filling.hpp"
#include "options/settings.hpp"
#include "similarity/similarity_kinds.hpp"
#include "solver/arguments.hpp"
#include "solver/plan.hpp"
#include "symnmf/names.hpp"

namespace symnmf {
namespace {

enum Flags : unsigned { kStop = 1, kCheckpointDue = 2, kIsOver = 4 };

std::string progress_line(const Progress& progress, const SolverOptions& options) {
  const Measures& measures = progress.measures;
  const std::string start =
      progress.restart == options.restarts
          ? "consensus  "
          : fmt::format("start {}/{}  ", progress.restart + 1, options.restarts);
  return fmt::format("{}sweep {}  error {}  stationarity {}  {}", options.restarts > 1 ? start : "",
                     measures.sweep, rounded(measures.relative_error),
                     rounded(measures.stationarity, 2), duration(progress.solve_seconds));
}

/// Only the start's own name counts, so that a job's folder may move between runs.
CheckpointIdentity identity_of(const Job::Content& job, const SolverOptions& resolved,
                               Settings options) {
  if (!job.start_name.empty())
    options.emplace("init", std::filesystem::path(job.start_name).filename());
  options.merge(settings_of(resolved, Field::kInCheckpoint));
  options["precision"] = name_of(kPrecisions, job.M.precision());
  if (const Filling* filling = job.M.block().filling())
    options["missing"] = "skip, for " + counted(filling->count(), "value");
  if (skips_copies(job.built)) options["prepare"] = name_of(kPreparations, job.built.prepare);
  if (resolved.sketch != true) options.erase("sketch");  // Not all checkpoints name it.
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
  if (identity.options.contains("prepare") && job.is_prepared_unasked) {
    const Settings saved = options_in_checkpoint(audience, job.checkpoints);
    if (!saved.empty() && !saved.contains("prepare")) {
      audience.warn("starting afresh, since " + store.name() +
                    " is of samples that weren't prepared; to go on from it, pass the checkpoints "
                    "to Dataset::build");
      return std::nullopt;
    }
  }
  std::optional<Snapshot> resumed =
      load_checkpoint(audience.comm(), store, identity, job.M.local_rows());
  audience.note(resumed ? "Resuming from " + store.name()
                        : "Starting afresh, since " + store.name() + " doesn't exist yet");
  return resumed;
}

}  // namespace

SolverOptions checked_options(const Job::Content& job, const SolverOptions& options,
                              const Hooks& hooks) {
  const Communicator& comm = job.audience.comm();
  SolverOptions resolved;
  comm.together([&] { resolved = check_arguments(job.M.block(), options, hooks); });
  resolved.threads = threads_to_use(comm, options.threads);
  return resolved;
}

RankRange closed_range(RankRange ranks, Index n) {
  const auto [least, most] = ranks;
  if (least < 1 || least > n || (most != 0 && most < least))
    throw InputError(fmt::format("`rank` must be from 1 to n = {}, and a range must ascend", n));
  return {least, most != 0 ? std::min(most, n) : n};
}

void spend(SolverOptions& options, double seconds) {
  if (options.time_limit > 0) options.time_limit = std::max(options.time_limit - seconds, 1e-9);
}

void require_same_use(const Audience& audience, const Checkpoints& checkpoints) {
  audience.processes.require_same({{"the use of `checkpoint`", checkpoints.store ? "yes" : "no"},
                                   {"`resume`", checkpoints.resume ? "yes" : "no"}});
}

Settings options_in_checkpoint(const Audience& audience, const Checkpoints& saving) {
  Settings options;
  if (!saving.store || !saving.resume) return options;
  audience.comm().agree([&] {
    if (saving.store->exists()) options = saving.store->read(0, 0).options;
  });
  if (audience.comm().any(options.empty())) options.clear();
  return options;
}

Watcher::Watcher(const Job::Content& job, const Watch& watch, const SolverOptions& resolved,
                 const Settings& settings)
    : job_(job),
      watch_(watch),
      store_(job.checkpoints.store.get()),
      identity_(identity_of(job, resolved, settings)) {
  const Communicator& comm = job.audience.comm();
  manner_ = fmt::format("with {} on {} of {}", method_name(resolved),
                        counted(comm.processes(), "process"), counted(resolved.threads, "thread"));
  if (store_ == nullptr) return;
  resumed_ = open_checkpoint(job, identity_);
  if (store_->exists()) due_ = comm.now() + job.checkpoints.period;
}

unsigned Watcher::poll() const {
  const Communicator& comm = job_.audience.comm();
  const bool is_due = store_ != nullptr && comm.is_root() && comm.now() >= due_;
  return (watch_.should_stop && watch_.should_stop() ? kStop : 0U) | (is_due ? kCheckpointDue : 0U);
}

void Watcher::save(Snapshot snapshot) {
  const Communicator& comm = job_.audience.comm();
  try {
    save_checkpoint(comm, *store_, identity_, std::move(snapshot));
  } catch (const Error& error) {
    failure_ = error.what();
  }
  due_ = comm.now() + job_.checkpoints.period;
}

bool Watcher::goes_on(const std::string& line, bool is_over,
                      const std::function<Snapshot()>& snapshot) {
  const unsigned flags = job_.audience.comm().roll_call(poll() | (is_over ? kIsOver : 0U));
  if (store_ != nullptr && flags != 0) save(snapshot());
  job_.audience.progress(line);
  was_stopped_ = (flags & kStop) != 0 || !failure_.empty();
  return !was_stopped_ && (flags & kIsOver) == 0;
}

Result Watcher::solve(const SolverOptions& resolved, Hooks hooks,
                      const std::function<Snapshot()>& extra_state) {
  const Communicator& comm = job_.audience.comm();
  if (store_ != nullptr) {
    const SolveSetting setting{resolved.threads, node_processes(comm), /*takes_snapshots=*/true};
    require_room(job_.M.block(), plan_solve(job_.M.block(), resolved, given_start(hooks), setting));
  }
  const std::optional<Snapshot> resumed = take_resumed();
  hooks.resume = resumed ? &*resumed : nullptr;
  hooks.on_start_pass = watch_.on_start_pass;
  hooks.poll = [&] { return poll(); };
  hooks.on_sweep = [&](const Progress& progress) {
    if (store_ != nullptr && (progress.flags != 0 || progress.is_last)) {
      Snapshot snapshot = progress.snapshot();
      Snapshot rest = extra_state ? extra_state() : Snapshot();
      snapshot.rows.merge(rest.rows);
      snapshot.shared.merge(rest.shared);
      save(std::move(snapshot));
    }
    if (!failure_.empty()) return Verdict::Stop;
    job_.audience.progress(progress_line(progress, resolved));
    const Verdict verdict = watch_.on_sweep ? watch_.on_sweep(progress) : Verdict::Continue;
    return (progress.flags & kStop) != 0 ? Verdict::Stop : verdict;
  };
  return symnmf::solve(job_.M, resolved, hooks);
}

}  // namespace symnmf
