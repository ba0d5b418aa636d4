#pragma once

// The choice of r by cross-validation. See `solve_choosing_rank` in symnmf/job.hpp.

#include <vector>

#include "symnmf/cluster.hpp"

namespace symnmf {

/// All processes must give the same.
struct RankChoice {
  RankRange ranks{};
  int folds = 5;  ///< Each fit hides one of these shares of the known pairs.
};

/// The ranks that were tried, ascending.
struct RankScores {
  std::vector<Index> ranks;
  /// The root mean square of M − XXᵀ on the hidden pairs, over that of all known pairs; the mean of
  /// the folds.
  std::vector<double> errors;
  std::vector<double> standard_errors;  ///< Of those means.
};

}  // namespace symnmf
