#pragma once

#include "io/read_table.hpp"
#include "matrix/assembly.hpp"

namespace symnmf::io::text {

enum class EdgeKind {
  Unweighted,  ///< A repeated edge counts once.
  Weighted,    ///< Repeated similarities add up, with a warning; of other values the least counts.
  Multiple,    ///< Repeats are meant, and add up.
  Events       ///< The last of an edge's `event_value`s says whether it is there.
};

/// For the edge at a zero-based place in the file, which adds the edge if its weight is positive.
inline double event_value(Index place, double weight) {
  return static_cast<double>(2 * (place + 1) + (weight > 0 ? 1 : 0));
}

/// Sets the table of `file`. This process has listed `nonzeros` edges that aren't 0. Collective.
void assemble_edges(const Communicator& comm, const std::string& path, const ReadOptions& options,
                    EdgeKind kind, EntryBins edges, Index nonzeros, FileTable& file);

}  // namespace symnmf::io::text
