#pragma once

#include <string>
#include <vector>

#include "options/arguments.hpp"

namespace symnmf::cli {

/// Parses the words after the command's name. A flag may be turned off as --no-NAME. Throws
/// InputError.
Arguments parse_command_line(const Command& command, const std::vector<std::string>& words);

}  // namespace symnmf::cli
