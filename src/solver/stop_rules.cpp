#include "solver/stop_rules.hpp"

namespace symnmf {
namespace {

/// A start has stalled after this many sweeps without a new low of F or of the stationarity.
constexpr Index kStalledSweeps = 50;

}  // namespace

std::string to_string(StopReason reason) {
  switch (reason) {
    case StopReason::Converged:
      return "converged";
    case StopReason::TargetError:
      return "target_error";
    case StopReason::MaxSweeps:
      return "max_sweeps";
    case StopReason::TimeLimit:
      return "time_limit";
    case StopReason::Stalled:
      return "stalled";
    case StopReason::Settled:
      return "settled";
    case StopReason::Signal:
      break;
  }
  return "signal";
}

void StopRules::note(const Measures& measures) {
  if (measures.objective < (1 - 1e-14) * least_objective_) {
    least_objective_ = measures.objective;
    last_progress_ = measures.sweep;
  }
  if (measures.stationarity < 0.99 * least_stationarity_) {
    least_stationarity_ = measures.stationarity;
    last_progress_ = measures.sweep;
  }
}

bool StopRules::is_converged(const Measures& measures) const {
  return options_.tolerance > 0 && measures.stationarity <= options_.tolerance;
}

bool StopRules::is_out_of_time(double solve_seconds) const {
  return options_.time_limit > 0 && solve_seconds >= options_.time_limit;
}

std::optional<StopReason> StopRules::check(const Measures& measures, double solve_seconds,
                                           double relabelled, bool is_falling) const {
  const bool has_target = options_.target_error > 0;
  if (has_target && measures.relative_error <= options_.target_error)
    return StopReason::TargetError;
  if (is_converged(measures) && !is_falling) return StopReason::Converged;
  if (options_.settle && relabelled <= *options_.settle) return StopReason::Settled;
  if (measures.sweep >= options_.max_sweeps) return StopReason::MaxSweeps;
  if (is_out_of_time(solve_seconds)) return StopReason::TimeLimit;
  // Without a goal, the user wants the stated sweeps or seconds, as in a scaling run.
  const bool has_goal = has_target || options_.tolerance > 0;
  if (has_goal && measures.sweep - last_progress_ >= kStalledSweeps) return StopReason::Stalled;
  return std::nullopt;
}

}  // namespace symnmf
