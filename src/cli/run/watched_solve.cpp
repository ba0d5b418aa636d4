#include "cli/run/watched_solve.hpp"

#include "cli/output/wording.hpp"
#include "cli/run/signals.hpp"
#include "symnmf/solve.hpp"

namespace symnmf::cli {
namespace {

enum Flags : unsigned { kStop = 1, kCheckpointDue = 2 };

std::string progress_line(const Progress& progress, const SolverOptions& options) {
  const Measures& measures = progress.measures;
  const std::string start = "start " + std::to_string(progress.restart + 1) + "/" +
                            std::to_string(options.restarts) + "  ";
  return (options.restarts > 1 ? start : "") + "sweep " + std::to_string(measures.sweep) +
         "  error " + rounded(measures.relative_error) + "  stationarity " +
         rounded(measures.stationarity, 2) + "  " + duration(progress.solve_seconds);
}

}  // namespace

Result watched_solve(const Context& context, const Job& job, const SolverOptions& resolved,
                     Checkpoints* checkpoints) {
  Console& console = context.console;
  Hooks hooks;
  hooks.start = job.start ? &*job.start : nullptr;
  hooks.resume = checkpoints != nullptr ? checkpoints->resumed() : nullptr;
  hooks.poll = [&] {
    solve_has_begun();
    const bool is_due = checkpoints != nullptr && context.comm.is_root() && checkpoints->is_due();
    return (stop_is_requested() ? kStop : 0U) | (is_due ? kCheckpointDue : 0U);
  };
  hooks.on_sweep = [&](const Progress& progress) {
    if (console.wants_progress()) console.progress(progress_line(progress, resolved));
    if (checkpoints != nullptr && (progress.flags != 0 || progress.is_last)) {
      if (!checkpoints->save(progress.snapshot())) return Verdict::Stop;
    }
    return (progress.flags & kStop) != 0 ? Verdict::Stop : Verdict::Continue;
  };

  console.note("Solving for r = " + std::to_string(resolved.rank) + " with " +
               method_name(resolved) + " on " + counted_processes(context.comm.processes()) +
               " of " + counted(resolved.threads, "thread"));
  console.begin_phase();
  return solve(job.M, resolved, hooks);
}

}  // namespace symnmf::cli
