#pragma once

#include "job/content.hpp"

namespace symnmf {

/// Solves with the job's start and checkpoints, and tells of its progress. It stops early if the
/// watch asks, or if a checkpoint can't be written, and then sets `checkpoint_failure`. Collective.
Result watched_solve(const Job::Content& job, const SolverOptions& options, const Watch& watch,
                     std::string& checkpoint_failure);

}  // namespace symnmf
