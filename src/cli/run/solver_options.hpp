#pragma once

#include "options/arguments.hpp"
#include "symnmf/job.hpp"

namespace symnmf::cli {

RankRange rank_range(const Arguments& arguments);

/// As given: not yet resolved, and without the threads.
SolverOptions solver_options(const Arguments& arguments);

/// The FILE of --init; empty if it names a kind of start.
std::string start_file(const Arguments& arguments);

}  // namespace symnmf::cli
