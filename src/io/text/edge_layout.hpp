#pragma once

#include <optional>

#include "io/text/edge_table.hpp"
#include "io/text/outline.hpp"

namespace symnmf::io::text {

/// A delimited file seen as an edge list.
struct EdgeLayout {
  Outline outline;
  std::size_t source = 0;
  std::size_t target = 0;
  std::optional<std::size_t> weight;
  /// The ends are followed by NetworkX's attributes, like {'weight': 0.5}.
  bool has_attributes = false;
  bool names_its_ends = false;    ///< The header says "source" and "target", or the like.
  bool has_evident_ends = false;  ///< Their names or their content leave little doubt.
  bool names_two_kinds = false;   ///< The header says "user" and "item", or the like.
  bool is_bipartite = false;
  std::size_t columns = 0;  ///< Without empty ones and row numbers.
  /// By a line of counts. The sources are all the nodes, unless the graph is bipartite.
  Index declared_sources = 0;
  Index declared_targets = 0;
  Index declared_edges = 0;
  // By a banner.
  bool is_undirected = false;
  std::optional<EdgeKind> kind;
  std::string doubt;  ///< About the roles of the columns.
};

/// Empty if the file has fewer than two columns.
std::optional<EdgeLayout> find_edge_layout(const Preview& preview, const ReadOptions& options);

/// For a file that nobody has called an edge list. Throws InputError if its ends are mostly
/// fractions, as in a table of points, or if it is wide and leaves a doubt.
void refuse_unlikely_edges(const Preview& preview, const EdgeLayout& layout);

}  // namespace symnmf::io::text
