#pragma once

#include <optional>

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
  bool names_its_ends = false;  ///< The header says "source" and "target", or the like.
  std::size_t columns = 0;      ///< Without empty ones and row numbers.
};

/// Empty if the file has fewer than two columns.
std::optional<EdgeLayout> find_edge_layout(const Preview& preview, const ReadOptions& options);

/// Throws InputError if the ends are mostly fractions, as in a table of points.
void refuse_fractional_ids(const Preview& preview, const EdgeLayout& layout);

}  // namespace symnmf::io::text
