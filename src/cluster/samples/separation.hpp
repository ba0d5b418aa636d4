#pragma once

// How far two groups of samples stand apart, on the line that tells them apart best.

#include <utility>
#include <vector>

#include "graph/graph.hpp"
#include "matrix/table.hpp"

namespace symnmf {

struct Separation {
  /// The lowest density between the groups' means, over the lower of the peaks beside it, with an
  /// allowance for chance. From 1 on, there is no valley.
  double valley = 1;
  /// The nats for each row by which two Gaussians describe the line better than one.
  double mixture_gain = 0;
};

using GroupPair = std::pair<NodeId, NodeId>;

/// For each pair, from a sample of each group. `group_of` is for the own rows of `points`, and
/// `sizes` for all groups. The pairs are dealt to the processes, and all get all results, which
/// don't depend on them. Collective.
std::vector<Separation> separations(const Communicator& comm, const Table& points,
                                    std::span<const NodeId> group_of, std::span<const Index> sizes,
                                    std::span<const GroupPair> pairs);

}  // namespace symnmf
