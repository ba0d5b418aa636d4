#pragma once

// What a search has found, and its form in a checkpoint.

#include <optional>

#include "cluster/candidates.hpp"
#include "symnmf/snapshot.hpp"

namespace symnmf {

enum class SearchStep { Begin, Rung, CoarseRungs, Polish, Cycle, Probe, Answer, End };

/// Which weights the search sees. A few heavy edges would otherwise decide everything.
enum class Weights { CappedAtTypical, Ignored, CappedAtHeavy };

/// A search between two steps.
struct SearchState {
  SearchStep next = SearchStep::Begin;
  Weights weights = Weights::CappedAtTypical;
  Candidate finest{};
  NodeLabels latest{};    ///< Of the last rung, and in the end the answer.
  Index cycles = 0;       ///< Made so far.
  Index idle_rungs = 0;   ///< Since the last one that was the best.
  double resolution = 1;  ///< Of the next rung.
  Candidates candidates;
};

/// What a search ends with.
struct Clustering {
  std::vector<NodeLabels> levels;  ///< Nested, from coarse to fine.
  Index chosen = 0;                ///< The level that is the answer.
  Structure structure = Structure::Clear;
  std::vector<Fit> tried{};  ///< If the number of clusters was chosen; by that number.

  const NodeLabels& labels() const { return levels[chosen]; }
  void choose_level_with(Index clusters) {
    while (labels().count != clusters) ++chosen;
  }
};

/// Which of a process's labels belong to its rows of M. It has all labels if the graph is small.
struct RowWindow {
  Communicator world;
  Index first = 0;
  Index rows = 0;
  bool is_replicated = false;

  NodeLabels to_rows(NodeLabels labels) const;
  NodeLabels from_rows(NodeLabels labels) const;  ///< Collective.
};

Snapshot save_search(const SearchState& state, const RowWindow& window);
Snapshot save_clustering(const Clustering& clustering);

/// Each throws InputError if the snapshot is damaged. One of another phase gives a fresh state, or
/// nothing. Collective.
SearchState saved_search(const Snapshot& snapshot, Candidates fresh, const RowWindow& window);
std::optional<Clustering> saved_clustering(const Snapshot& snapshot, const Communicator& comm);

}  // namespace symnmf
