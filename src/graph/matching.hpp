#pragma once

#include <utility>
#include <vector>

#include "symnmf/types.hpp"

namespace symnmf {

/// The columns with which a row may be matched, each with a positive gain.
using Gains = std::vector<std::pair<Index, Index>>;

/// Each row's column in the matching with the largest sum of gains. A row that stays unmatched gets
/// a number from `columns` on.
std::vector<Index> best_matching(const std::vector<Gains>& rows, Index columns);

}  // namespace symnmf
