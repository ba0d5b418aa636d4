#pragma once

// Greedy merges of two clusters at a time. Nothing here communicates.

#include <functional>

#include "clustering/cluster_graph.hpp"

namespace symnmf {

/// Sees the cluster that was kept and the one that it absorbed; the same one twice if it was
/// dissolved.
using MergeWatcher = std::function<void(std::int32_t, std::int32_t)>;

/// Undoes the splits that chance explains: merges while that shortens the graph's description by a
/// degree-corrected planted partition, but keeps `least` clusters. A split must save `evidence`
/// times what it costs to state.
void merge_chance_splits(ClusterGraph& graph, Index least, double evidence = 1);

/// Merges the most tightly linked until `least` are left. A small cluster without links may be
/// dissolved instead.
void merge_closest(ClusterGraph& graph, Index least);

/// The same in the order in which the modularity would merge them as its resolution falls.
/// `after_each` sees every step.
void merge_by_resolution(ClusterGraph& graph, Index least, const MergeWatcher& after_each = {});

}  // namespace symnmf
