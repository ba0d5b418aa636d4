#pragma once

// The levels of a result of `cluster`, as a tree.

#include <string>
#include <vector>

#include "symnmf/files.hpp"

namespace symnmf::cli::report {

struct Hierarchy {
  struct Level {
    std::vector<Index> sizes;    ///< Of each cluster.
    std::vector<Index> parents;  ///< Each cluster's label at the level before, or −1.
  };

  Index rows = 0;
  std::vector<Level> levels;  ///< From coarse to fine; none if the file has none.
  Index chosen = 0;           ///< The level of the result's labels.

  /// The clusters that hold this one of the chosen level, from the coarsest on.
  std::vector<Index> ancestors(Index cluster) const;
};

/// Throws InputError if the file's levels don't agree with its `labels`.
Hierarchy read_hierarchy(const StoredResult& result, const std::vector<Index>& labels);

/// A band for each level, in which each cluster lies below its parent and is as wide as it is
/// large.
std::string icicle_plot(const Hierarchy& hierarchy);
std::string table_of_levels(const Hierarchy& hierarchy);

}  // namespace symnmf::cli::report
