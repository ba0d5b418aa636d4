#pragma once

// Rows that always go to the same round. A dense block stores their columns side by side, so that a
// round reads long streams of memory; scattered columns would take twice as long.
//
// In each stretch of 512 rows, every 8 consecutive rows are dealt to the stretch's 8 bundles. The
// deal is irregular, so that it doesn't resonate with a pattern in the input.

#include "kernels/random.hpp"
#include "symnmf/types.hpp"

namespace symnmf {

inline constexpr Index kBundlesInStretch = 8;
inline constexpr Index kBundleRows = 64;
inline constexpr Index kStretchRows = kBundlesInStretch * kBundleRows;

/// The rows after the last whole stretch are in no bundle.
inline Index bundled_rows(Index n) { return n / kStretchRows * kStretchRows; }

inline Index bundle_of(Index row) {
  const auto turn = static_cast<Index>(Random(0).bits(row / kBundlesInStretch) >> 32);
  return row / kStretchRows * kBundlesInStretch + (row + turn) % kBundlesInStretch;
}

/// The row's place when rows are sorted by bundle.
inline Index bundled_position(Index row, Index n) {
  if (row >= bundled_rows(n)) return row;
  return bundle_of(row) * kBundleRows + row % kStretchRows / kBundlesInStretch;
}

}  // namespace symnmf
