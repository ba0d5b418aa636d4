#pragma once

#include <string>
#include <string_view>

#include "comm/communicator.hpp"
#include "io/text/line_stream.hpp"
#include "io/text/number.hpp"

namespace symnmf::io::text {

/// Reads a file's values with a decimal point or a decimal comma, and keeps the evidence that
/// tells a decimal mark from a thousands separator.
class ValueReader {
 public:
  explicit ValueReader(Precision precision) : precision_(precision) {}

  /// The value of a cell of the current line, in a zero-based column. Throws InputError.
  double read(std::string_view text, const LineStream& lines, std::size_t column) {
    const Index count = parse_digits(text);
    return count >= 0 ? static_cast<double>(count) : read_decimal(text, lines, column);
  }

  /// Returns whether the file has decimal commas. Throws InputError if it has both marks, or if
  /// all its commas could separate thousands. Collective.
  bool settle(const Communicator& comm, const std::string& path, char separator) const;

 private:
  static constexpr Index kNever = INT64_MAX;
  struct Sighting {
    Index line = kNever;
    std::string text;
  };
  double read_decimal(std::string_view text, const LineStream& lines, std::size_t column);
  void note_mark(std::string_view text, Index line);

  Precision precision_;
  char mark_ = '.';
  Sighting point_;
  Sighting comma_;
  bool comma_is_decimal_ = false;
};

}  // namespace symnmf::io::text
