#pragma once

#include <span>
#include <vector>

#include "symnmf/types.hpp"

namespace symnmf {

/// The label of a zero row of X, and the class of a row whose class isn't known.
inline constexpr Index kNoLabel = -1;

/// For each row of the row-major X, of `rank` columns, the first column with its largest entry.
std::vector<Index> labels_of(std::span<const double> X, Index rank);

struct ClusterSizes {
  std::vector<Index> sizes;  ///< One for each column of X.
  Index unassigned = 0;      ///< Rows with no label.
  Index empty_clusters = 0;
};

ClusterSizes cluster_sizes(std::span<const Index> labels, Index rank);

}  // namespace symnmf
