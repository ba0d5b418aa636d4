#pragma once

#include <string>
#include <vector>

#include "symnmf/files.hpp"

namespace symnmf::cli {

struct ScalingPoint {
  const StoredResult* result = nullptr;
  Index cores = 1;  ///< Processes times threads.
  double seconds = 0;
  double speedup = 1;     ///< Work in a second, over that of the series' first run.
  double efficiency = 1;  ///< The speed-up over the ideal one, which is the ratio of the cores.
};

/// Runs of one method and rank, by rising number of cores.
struct ScalingSeries {
  std::string method;
  /// The problem grows with the cores, and work is counted in nonzeros. Otherwise all the runs are
  /// of one problem.
  bool is_weak = false;
  std::vector<ScalingPoint> points;
};

/// Sorts results into series. Throws InputError for one that lacks its timings.
std::vector<ScalingSeries> scaling_series(const std::vector<StoredResult>& results);

}  // namespace symnmf::cli
