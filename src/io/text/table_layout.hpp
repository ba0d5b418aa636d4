#pragma once

#include "io/text/outline.hpp"

namespace symnmf::io::text {

/// A delimited file seen as a dense matrix.
struct TableLayout {
  Outline outline;
  Index rows = 0;
  std::optional<std::size_t> name_column;
  std::vector<std::size_t> place_columns;  ///< They complete names that repeat: "chr1:0-40000".
  std::vector<std::size_t> value_columns;
  std::vector<std::size_t> text_columns;  ///< Left out.

  bool is_square() const { return rows == std::ssize(value_columns); }
};

/// The likeliest reading of a file. If it is to be M, a header or row names
/// that are numbers are found by their making it square.
TableLayout find_table_layout(const Preview& preview, const ReadOptions& options);

/// Throws InputError if another reading is as likely, and returns warnings of lesser doubts.
std::vector<std::string> review_layout(const Preview& preview, const TableLayout& layout,
                                       const ReadOptions& options);

}  // namespace symnmf::io::text
