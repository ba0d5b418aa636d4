#pragma once

// Rows that always go to the same round. A dense block stores their columns side by side, so that a
// round reads long streams of memory; scattered columns would take twice as long.
//
// In each stretch of 512 rows, every 8 consecutive rows are dealt to the stretch's 8 bundles. The
// deal is irregular, so that it doesn't resonate with a pattern in the input. The last stretch
// takes the rows that are left over too.

#include <algorithm>

#include "kernels/random.hpp"
#include "symnmf/types.hpp"

namespace symnmf {

inline constexpr Index kBundlesInStretch = 8;
inline constexpr Index kBundleRows = 64;
inline constexpr Index kStretchRows = kBundlesInStretch * kBundleRows;

/// None if n is less than a stretch.
inline Index bundle_count(Index n) { return n / kStretchRows * kBundlesInStretch; }

inline Index bundle_of(Index row, Index n) {
  const Index stretch = std::min(row / kStretchRows, n / kStretchRows - 1);
  const auto turn = static_cast<Index>(Random(0).bits(row / kBundlesInStretch) >> 32);
  return stretch * kBundlesInStretch + (row + turn) % kBundlesInStretch;
}

}  // namespace symnmf
