#pragma once

#include "cli/options/arguments.hpp"
#include "symnmf/options.hpp"

namespace symnmf::cli {

/// As given: not yet resolved, and without the threads.
SolverOptions solver_options(const Arguments& arguments);

/// The FILE of --init; empty if it names a kind of start.
std::string start_file(const Arguments& arguments);

/// The options that decide the iterates, and those that only decide where they end.
Settings method_settings(const SolverOptions& resolved, const std::string& start_file);
Settings limit_settings(const SolverOptions& resolved);

}  // namespace symnmf::cli
