#pragma once

#include <string>
#include <utility>
#include <variant>
#include <vector>

#include "symnmf/types.hpp"

namespace symnmf::io {

using SummaryValue = std::variant<Index, double, std::string>;

/// Keys and values in the order in which they are shown.
using Summary = std::vector<std::pair<std::string, SummaryValue>>;

}  // namespace symnmf::io
