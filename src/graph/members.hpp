#pragma once

#include <numeric>
#include <span>
#include <vector>

#include "matrix/id_set.hpp"

namespace symnmf {

/// Rows listed group by group.
struct Members {
  /// A row's group is `group_of(row)`, below `groups`, or −1.
  template <class Group>
  Members(Index count, Index groups, const Group& group_of) : starts(groups + 2) {
    for (Index i = 0; i < count; ++i) {
      if (const NodeId group = group_of(i); group >= 0) ++starts[group + 2];
    }
    std::partial_sum(starts.begin(), starts.end(), starts.begin());
    rows.resize(starts.back());
    for (NodeId i = 0; i < count; ++i) {
      if (const NodeId group = group_of(i); group >= 0) rows[starts[group + 1]++] = i;
    }
    starts.pop_back();
  }

  std::span<const NodeId> of(Index group) const {
    return {rows.data() + starts[group], rows.data() + starts[group + 1]};
  }

  std::vector<NodeId> starts;
  std::vector<NodeId> rows;
};

}  // namespace symnmf
