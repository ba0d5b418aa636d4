#pragma once

#include "cluster/search.hpp"
#include "similarity/sample_space.hpp"

namespace symnmf {

/// `find_clusters` for a neighbour graph, checked against the samples themselves. Every row gets a
/// label, and equal rows the same.
Clustering find_sample_clusters(const MatrixGraph& input, const SampleSpace& space,
                                const ClusterOptions& options, const SearchHints& hints,
                                const SearchHooks& hooks);

}  // namespace symnmf
