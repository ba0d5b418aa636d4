#pragma once

#include "io/file.hpp"

namespace symnmf::io::text {

/// Hears how far a long reading is. Each line replaces the one before.
using OnProgress = std::function<void(const std::string&)>;

/// Where a text comes from. A path converts to it.
struct TextSource {
  TextSource(std::string file = "", std::string code_page = "")
      : path(std::move(file)), encoding(std::move(code_page)) {}

  std::string path;
  std::string encoding;  ///< By iconv's name. A byte-order mark overrides it.
  /// For a spreadsheet: the sheet's name, and its rows as tab-separated text.
  std::string sheet;
  std::function<ReadBytes()> open_sheet;
  OnProgress on_progress;
};

/// A text's bytes, decompressed if it is gzipped, and as UTF-8 if it is in UTF-16, in UTF-32 or in
/// a code page that was named.
struct ByteStream {
  ReadBytes read;  ///< It needs room for one character.
  bool is_converted = false;
  bool is_plain_file = false;  ///< The bytes are those of the file, as they stand there.
};
ByteStream open_text(const TextSource& source);

}  // namespace symnmf::io::text

namespace symnmf::io {

/// The sheet of an .xlsx file with that name, or else the only one with cells, with a line for each
/// row. Numbers have all their digits, and dates are written as 2020-12-31. Throws InputError.
text::TextSource open_sheet(const std::string& path, const std::string& name);

}  // namespace symnmf::io
