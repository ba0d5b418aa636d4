#pragma once

#include <string>
#include <vector>

#include "options/arguments.hpp"
#include "symnmf/processes.hpp"

namespace symnmf::cli {

/// Adds to `arguments` what its --config files say of options that it doesn't have yet. Returns
/// warnings. Collective; only the root process reads.
std::vector<std::string> apply_configs(const Processes& processes, Arguments& arguments);

/// "name = value" and a line end, with the value quoted if it wouldn't read back otherwise.
std::string config_line(const std::string& name, const std::string& value);

/// The options in the `config` of a result file.
Settings parse_config(const std::string& text);

}  // namespace symnmf::cli
