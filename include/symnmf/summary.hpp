#pragma once

#include <map>
#include <string>
#include <utility>
#include <variant>
#include <vector>

#include "symnmf/types.hpp"

namespace symnmf {

using SummaryValue = std::variant<Index, double, std::string>;

/// Keys and values in the order in which they are shown.
using Summary = std::vector<std::pair<std::string, SummaryValue>>;

/// Options by their long names, with dashes, and their values as text; empty for one left unset.
using Settings = std::map<std::string, std::string>;

}  // namespace symnmf
