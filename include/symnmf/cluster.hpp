#pragma once

// What `cluster` takes and finds, beyond a solve. See `cluster` in symnmf/job.hpp.

#include <cstdint>
#include <optional>
#include <vector>

#include "symnmf/options.hpp"

namespace symnmf {

/// The numbers of clusters to choose from; equal if it is given.
struct RankRange {
  Index least = 1;
  Index most = 0;  ///< 0 for no limit.
};

/// All processes must give the same options.
struct ClusterOptions {
  RankRange ranks{};
  /// In place of `ranks`: the clusters with the highest modularity at this resolution.
  std::optional<double> resolution{};
  /// Of the solve that makes X. Its `rank`, `prune` and `exchange` are not used.
  SolverOptions solver{};
  std::optional<double> prune{};       ///< As in `SolverOptions`; 0.1 if there are many clusters.
  std::optional<Exchange> exchange{};  ///< As in `SolverOptions`; unset, by the size of X.
};

/// Nested partitions of the rows, from coarse to fine. Each has a label for each row, counted from
/// 0, or −1 for none.
using Levels = std::vector<std::vector<std::int32_t>>;

}  // namespace symnmf
