#pragma once

#include <limits>
#include <optional>

#include "symnmf/result.hpp"

namespace symnmf {

/// The rules that end one start.
class StopRules {
 public:
  explicit StopRules(const SolverOptions& options) : options_(options) {}

  /// Takes each sweep's measures in turn, to tell when progress has ended.
  void note(const Measures& measures);
  /// The first rule that holds, with the solve's clock at `solve_seconds`, if the last sweep
  /// changed the labels of `relabelled` of the rows. While F `is_falling` fast, it has not
  /// converged.
  std::optional<StopReason> check(const Measures& measures, double solve_seconds, double relabelled,
                                  bool is_falling = false) const;
  bool is_converged(const Measures& measures) const;
  bool is_out_of_time(double solve_seconds) const;

 private:
  const SolverOptions& options_;
  double least_objective_ = std::numeric_limits<double>::infinity();
  double least_stationarity_ = std::numeric_limits<double>::infinity();
  Index last_progress_ = 0;
};

}  // namespace symnmf
