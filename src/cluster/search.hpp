#pragma once

#include <functional>
#include <string>

#include "cluster/state.hpp"
#include "graph/matrix_graph.hpp"

namespace symnmf {

/// What is known beside the graph.
struct SearchHints {
  const NodeLabels* start = nullptr;  ///< Clusters that are only refined, and keep their numbers.
  bool is_of_samples = false;
};

/// How a search is run and followed.
struct SearchHooks {
  /// Called on all processes after each pass over the graph, with what is being done and a way to
  /// capture the last finished step. If it returns false, on all, the search ends as soon as it
  /// can, and makes no further call.
  std::function<bool(const std::string&, const std::function<Snapshot()>&)> goes_on{};
  const Snapshot* resume = nullptr;
};

/// Both ends of the range must be set. Collective, and the same on any processes and threads.
Clustering find_clusters(const MatrixGraph& input, const ClusterOptions& options,
                         const SearchHints& hints, const SearchHooks& hooks);

/// About the most that a search takes on this process, beyond the graph.
double search_bytes(const Graph& graph, RankRange ranks);

}  // namespace symnmf
