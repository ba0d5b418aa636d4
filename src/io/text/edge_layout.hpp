#pragma once

#include "io/text/outline.hpp"

namespace symnmf::io::text {

enum class EdgeKind {
  Unweighted,  ///< A repeated edge counts once.
  Weighted,    ///< Repeated similarities add up, with a warning; of other values the least counts.
  Multiple,    ///< Repeats are meant, and add up.
  Events       ///< The last line of an edge says whether it is there.
};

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

/// Gives the columns of `layout.outline` their roles: as `options.columns` says, or else by the
/// header's words, or else by their order and content. Returns false if no two can be the ends.
bool assign_columns(const Preview& preview, const ReadOptions& options, EdgeLayout& layout);

// KONECT's edge lists: "% sym unweighted", perhaps "% EDGES ROWS COLUMNS", and then lines of a
// source, a target, and perhaps a weight and a time.
bool has_konect_banner(const TextSource& source);
EdgeLayout konect_layout(const Preview& preview, const ReadOptions& options);
/// Takes the nodes' names from the ent.NAME.*.name beside out.NAME, if that has one for each.
void add_konect_names(const Communicator& comm, const TextSource& source, FileTable& file);

}  // namespace symnmf::io::text
