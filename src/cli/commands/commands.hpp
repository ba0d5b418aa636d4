#pragma once

#include "options/definitions.hpp"

namespace symnmf::cli {

Command solve_command();
Command cluster_command();
Command info_command();
Command convert_command();
Command generate_command();
Command compare_command();
Command report_command();
Command scaling_command();

}  // namespace symnmf::cli
