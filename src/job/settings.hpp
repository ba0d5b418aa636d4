#pragma once

// Resolved options as text, for checkpoints and result files.

#include "symnmf/build.hpp"
#include "symnmf/options.hpp"
#include "symnmf/summary.hpp"

namespace symnmf {

/// The options that decide the iterates, and those that only decide how and where they end.
Settings method_settings(const SolverOptions& resolved, const std::string& start_file);
Settings limit_settings(const SolverOptions& resolved);
Settings settings_of(const BuildOptions& resolved);

}  // namespace symnmf
