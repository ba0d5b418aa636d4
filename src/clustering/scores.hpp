#pragma once

#include <span>

#include "symnmf/types.hpp"

namespace symnmf {

struct Scores {
  double accuracy = 0;  ///< Under the best one-to-one matching of clusters to classes.
  double nmi = 0;       ///< Mutual information over the arithmetic mean of the entropies.
  double ari = 0;       ///< The adjusted Rand index.
  Index scored_rows = 0;
};

/// Compares labels with known classes, row by row. Rows of class −1 are left out. Rows with label
/// −1 form one more cluster, as they do for scikit-learn. Doesn't communicate.
Scores score(std::span<const Index> labels, std::span<const Index> classes);

}  // namespace symnmf
