#pragma once

#include "symnmf/options.hpp"

namespace symnmf {

/// About the most that a solve allocates on a process with `local_rows` of the n rows, beyond M.
double solver_bytes(Index n, Index local_rows, Precision precision, const SolverOptions& options);

}  // namespace symnmf
