#pragma once

#include "io/text/number.hpp"
#include "io/text/records.hpp"

namespace symnmf::io::text {

struct Record {
  Index line = 0;
  std::vector<std::string> cells;
  std::vector<CellKind> kinds;
  std::vector<bool> is_quoted;

  std::size_t size() const { return cells.size(); }
  /// Past the end, cells are empty.
  std::string_view cell(std::size_t column) const {
    return column < size() ? std::string_view(cells[column]) : std::string_view();
  }
  CellKind kind(std::size_t column) const {
    return column < size() ? kinds[column] : CellKind::Missing;
  }
  std::size_t count(CellKind kind) const { return std::ranges::count(kinds, kind); }
};

using Records = std::span<const Record>;

/// The first records of a delimited file, from which its layout is worked out.
struct Preview {
  TextSource source;
  std::string path;
  Dialect dialect;
  std::vector<Record> records;  ///< At least one.
  std::size_t width = 0;        ///< The usual number of cells.
  bool is_whole_file = false;
  Index records_in_file = 0;  ///< Set by whoever needs a layout.

  /// For example "comma-separated".
  std::string separator_name() const;
};

/// A `format` of "csv" makes commas separators where they could be decimal marks.
/// Throws InputError if the file has no record.
Preview preview_file(const TextSource& source, std::string_view format);

/// If the rows are the lower triangle of a matrix, gives the preview the width of the whole.
void complete_triangle(Preview& preview);

}  // namespace symnmf::io::text
