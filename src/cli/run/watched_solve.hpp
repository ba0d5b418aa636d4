#pragma once

#include "cli/run/checkpoints.hpp"
#include "cli/run/job.hpp"
#include "symnmf/result.hpp"

namespace symnmf::cli {

/// Solves, showing progress. It stops early on a signal to any process, or when a checkpoint can't
/// be written. Collective.
Result watched_solve(const Context& context, const Job& job, const SolverOptions& resolved,
                     Checkpoints* checkpoints = nullptr);

}  // namespace symnmf::cli
