#pragma once

// How strongly a row belongs to each cluster.

#include <cstdint>
#include <span>
#include <vector>

#include "symnmf/labels.hpp"

namespace symnmf {

struct Membership {
  Index cluster;
  double share;
};

/// Those above 0, by ascending cluster, from the nonzeros of a row of X. A row that is only noise
/// belongs wholly to its label.
void find_memberships(Index label, std::span<const std::int32_t> columns,
                      std::span<const double> values, NoiseLevels noise,
                      std::vector<Membership>& row);

/// Calls `join(cluster)` for each of the row's overlapping communities.
template <class Join>
void for_each_community(Index label, const std::vector<Membership>& row, const Join& join) {
  if (label != kNoLabel) join(label);
  for (const auto& [cluster, share] : row) {
    if (cluster != label && share > kCommunityShare) join(cluster);
  }
}

}  // namespace symnmf
