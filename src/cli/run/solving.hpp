#pragma once

#include "context.hpp"

namespace symnmf::cli {

/// Runs `solve` or `cluster`.
Outcome run_solve(const Context& context);

}  // namespace symnmf::cli
