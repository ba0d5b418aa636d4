#pragma once

// Descriptions of the interface, made from its definitions.

#include <string>
#include <vector>

#include "options/definitions.hpp"

namespace symnmf::cli {

std::string program_help(const std::vector<Command>& commands);
std::string command_help(const Command& command);
std::string version_line();
/// The man page, in roff.
std::string manual(const std::vector<Command>& commands);
std::string bash_completion(const std::vector<Command>& commands);

}  // namespace symnmf::cli
