#pragma once

#include <string>
#include <vector>

#include "options/definitions.hpp"

namespace symnmf::cli {

/// The candidate that `typed` most likely stands for; empty if none is near.
std::string nearest(const std::string& typed, const std::vector<std::string>& candidates);

/// The commands that have an option of this name.
std::vector<std::string> commands_with(const std::string& name);

/// What to do about an option, named without its dashes, that `command` doesn't have. Names in the
/// advice begin with `dashes`.
std::string advice_on_unknown(const Command& command, const std::string& name,
                              const std::string& dashes);

/// "See 'symnmf solve --help'."
std::string see_help(const Command& command);

}  // namespace symnmf::cli
