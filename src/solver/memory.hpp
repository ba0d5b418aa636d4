#pragma once

#include "matrix/row_block.hpp"
#include "symnmf/options.hpp"

namespace symnmf {

/// What a solve with these resolved options asks of its block.
ExchangePlan exchange_plan(const RowBlock& M, const SolverOptions& options);

/// Where a solve runs.
struct SolveSetting {
  int threads = 1;
  int team_members = 1;  ///< The processes that share one X.
  bool takes_snapshots = false;
};

/// The processes on this one's node, as they would share X.
int node_processes(const Communicator& comm);

/// The most that a solve on dense rows takes on this process, beyond M. Memory that a node shares
/// is divided among its processes. The options must be resolved.
double dense_bytes(const RowBlock& M, const SolverOptions& options, const SolveSetting& setting,
                   bool changes_form);

/// The same while X is held by its supports. It is an estimate, since their sizes aren't known.
double support_bytes(const RowBlock& M, const SolverOptions& options, const SolveSetting& setting);

}  // namespace symnmf
