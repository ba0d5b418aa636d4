#pragma once

#include "io/read_table.hpp"
#include "io/text/preview.hpp"

namespace symnmf::io::text {

/// Where a delimited file's header and data are, and what its columns hold.
struct Outline {
  std::optional<std::size_t> header;  ///< An index into the preview's records, as is `body`.
  std::size_t body = 0;
  /// For each column. Empty without a header, or where it names none.
  std::vector<std::string> names;
  /// For each column, what most of its cells are; `Missing` if it is unnamed and has no cells.
  std::vector<CellKind> kinds;
  /// The header has no name for the first column, which therefore names the rows.
  bool has_corner = false;
  std::vector<std::string> warnings;

  std::size_t width() const { return kinds.size(); }
  /// The columns that aren't wholly empty. There is at least one.
  std::vector<std::size_t> used_columns() const;
};

/// Follows `options.header` and `options.row_names` where they are set. Throws InputError if
/// nothing follows the header.
Outline find_outline(const Preview& preview, const ReadOptions& options);

/// The outline in which the given record is the header.
Outline outline_below(const Preview& preview, std::size_t header, const ReadOptions& options);

inline Records body_of(const Preview& preview, const Outline& outline) {
  return Records(preview.records).subspan(outline.body);
}

/// Whether a column runs 0, 1, 2, … or 1, 2, 3, ….
bool counts_rows(Records records, std::size_t column);

/// Whether the cells from `first` on are whole numbers in ascending order, as numeric names are.
bool ascends(const Record& record, std::size_t first);

/// Its number from 1, and its name if it has one.
std::string column_title(const Outline& outline, std::size_t column);

/// For example "comma-separated, header on line 3, 2 title lines skipped".
std::string describe(const Preview& preview, const Outline& outline);

}  // namespace symnmf::io::text
