#include "symnmf/labels.hpp"

#include <algorithm>

namespace symnmf {

std::vector<Index> labels_of(std::span<const double> X, Index rank) {
  std::vector<Index> labels(std::ssize(X) / rank);
  for (Index i = 0; i < std::ssize(labels); ++i) {
    const std::span<const double> row = X.subspan(i * rank, rank);
    const auto largest = std::max_element(row.begin(), row.end());
    labels[i] = *largest > 0 ? largest - row.begin() : kNoLabel;
  }
  return labels;
}

ClusterSizes cluster_sizes(std::span<const Index> labels, Index rank) {
  ClusterSizes result{std::vector<Index>(rank, 0)};
  for (const Index label : labels) ++(label == kNoLabel ? result.unassigned : result.sizes[label]);
  result.empty_clusters = std::count(result.sizes.begin(), result.sizes.end(), 0);
  return result;
}

}  // namespace symnmf
