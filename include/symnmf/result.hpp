#pragma once

#include <memory>
#include <string>
#include <vector>

#include "symnmf/eigen.hpp"
#include "symnmf/options.hpp"

namespace symnmf {

/// The state of a run after a sweep. Sweep 0 is the start.
struct Measures {
  Index sweep = 0;
  double seconds = 0;         ///< Since this start was begun.
  double objective = 0;       ///< F, with the regularisers.
  double relative_error = 0;  ///< ‖M − XXᵀ‖ / ‖M‖.
  double optimality_gap = 0;  ///< max |X − [X − ∇F]₊|.
  double stationarity = 0;    ///< ‖projected ∇F‖ / ‖4MX‖.
};

/// `Signal` means that the callback asked to stop.
enum class StopReason { Converged, TargetError, MaxSweeps, TimeLimit, Stalled, Signal, Settled };

/// "converged", "target_error", and so on.
std::string to_string(StopReason reason);

/// Where a solve went, over all starts.
struct Costs {
  double solve_seconds = 0;
  double compute_seconds = 0;        ///< Mean over the processes.
  double communication_seconds = 0;  ///< Mean over the processes, waiting included.
  double load_imbalance = 1;         ///< The largest compute time over the mean.
  Index bytes_sent = 0;              ///< Each payload once for each process that gets it.
  Index network_bytes = 0;           ///< What went from one node to another.
  /// Products with M, of any width, and BSUM sweeps. One with sampled columns counts by their
  /// share.
  double passes = 0;
};

/// The same on every process, but for X if `SolverOptions::whole_x` is false.
struct Result {
  RowMatrix X;  ///< Of the best start, or the consensus: all n rows, or the own ones.
  std::vector<Measures> history;  ///< Of that start; the last entry describes X.
  StopReason stop_reason = StopReason::MaxSweeps;
  std::vector<double> restart_objectives;  ///< The final F of each start.
  int best_restart = 0;
  Costs costs;
  int processes = 1;
  int threads = 1;
  SolverOptions options;  ///< As resolved.
  /// In place of X if the options ask, and otherwise null. Eigen's sparse matrices allocate even
  /// when empty, and copy when moved.
  std::shared_ptr<const SparseRowMatrix> sparse_X{};
  /// With the option `consensus`: for each column of X, from 0 to 1, how well the restarts agree on
  /// it. Empty if fewer than two were made.
  std::vector<double> stability{};

  const Measures& measures() const { return history.back(); }
};

}  // namespace symnmf
