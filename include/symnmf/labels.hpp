#pragma once

// From X to clusters. Nothing here communicates.

#include <span>
#include <vector>

#include "symnmf/eigen.hpp"
#include "symnmf/types.hpp"

namespace symnmf {

/// The label of a row that is in no cluster, and the class of a row whose class isn't known.
inline constexpr Index kNoLabel = -1;

/// For each row of the row-major X, of `rank` columns, the first column with its largest entry.
std::vector<Index> labels_of(std::span<const double> X, Index rank);

struct ClusterSizes {
  std::vector<Index> sizes;  ///< One for each column of X.
  Index unassigned = 0;      ///< Rows with no label.
  Index empty_clusters = 0;
};

ClusterSizes cluster_sizes(std::span<const Index> labels, Index rank);

struct Scores {
  double accuracy = 0;  ///< Under the best one-to-one matching of clusters to classes.
  double nmi = 0;       ///< Mutual information over the arithmetic mean of the entropies.
  double ari = 0;       ///< The adjusted Rand index.
  Index scored_rows = 0;
};

/// Compares labels with known classes, row by row. Rows of class −1 are left out. Rows with label
/// −1 form one more cluster, as they do for scikit-learn.
Scores score(std::span<const Index> labels, std::span<const Index> classes);

/// Rows of X for new items, with X fixed. An item whose similarities to the old ones are b gets the
/// x ≥ 0 with the least ‖b − Xx‖. `gram` is XᵀX, and `products` has a row bᵀX for each item.
RowMatrix place_rows(const RowMatrix& gram, const RowMatrix& products);

}  // namespace symnmf
