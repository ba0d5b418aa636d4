#pragma once

#include "output/outcome.hpp"
#include "symnmf/job.hpp"

namespace symnmf::cli {

/// What a solve found, in words and for --json. Collective.
Outcome closing_summary(const Processes& processes, const Job& job, const Solution& solution);

}  // namespace symnmf::cli
