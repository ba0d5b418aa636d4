#pragma once

#include <array>

#include "io/text/line_stream.hpp"

namespace symnmf::io::text {

struct Dialect {
  /// A space stands for any run of spaces and tabs, and a newline for no separator at all.
  char separator = ' ';
  /// A line like "#tag,1,2" is a record and no comment if it has this many cells.
  std::size_t tagged_width = 0;
  bool is_triangle = false;  ///< Each row has one cell more than the one before.
  /// Matrix Market: there are no quotes, and all that follows # or % is a comment.
  bool is_bare = false;
};

struct Cell {
  std::string_view text;
  bool is_quoted = false;
};

/// Cuts a line into cells, without quotes or padding, and drops the empty ones at its end.
class Splitter {
 public:
  /// Returns false if the line ends within quotes. The cells last as long as `line` does, and
  /// until the next call.
  bool split(std::string_view line, char separator);
  const std::vector<Cell>& cells() const { return cells_; }

 private:
  enum class Quote { None, Closed, Open };
  Quote take_quoted(std::string_view& rest, char separator);

  std::vector<Cell> cells_;
  std::string unescaped_;
};

/// `Tagged` is a word straight after # or %, which may be a comment or a name.
enum class LineKind { Comment, Tagged, Content };
LineKind line_kind(std::string_view line);
/// Of a trimmed line in the bare dialect.
inline bool is_bare_comment(std::string_view line) {
  return line.empty() || line[0] == '%' || line[0] == '#';
}

/// The rows of a delimited file, without comments and empty rows.
class RecordStream {
 public:
  RecordStream(LineStream lines, Dialect dialect) : lines_(std::move(lines)), dialect_(dialect) {}
  RecordStream(const TextSource& source, Dialect dialect) : lines_(source), dialect_(dialect) {}

  /// Moves to the next record. Returns false at the end of the file.
  bool next() {
    while (lines_.next(text_)) {
      is_split_ = false;
      if (starts_plainly() || is_record()) return true;
    }
    return false;
  }
  /// Moves to a record that has been counted.
  void advance() {
    if (!next()) lines_.fail("the file changed while it was read");
  }
  /// Skips `count` records.
  void skip(Index count) {
    while (count-- > 0) next();
  }
  /// Appends a text that has the next `count` records on the same lines.
  void copy_lines(Index count, std::vector<char>& text);
  std::string_view text() const { return text_; }
  /// At least one. They are cut on demand, so a record that is passed over costs little.
  const std::vector<Cell>& cells();
  /// The text of a cell, or nothing if the record is too short.
  std::string_view cell(std::size_t column);

  /// A shortcut for the usual record of a large file: two whole numbers below 10⁹ in their plain
  /// spelling, and perhaps a third cell, each after a single separator.
  struct NumberPair {
    std::array<std::int32_t, 2> numbers;
    std::string_view third;
  };
  bool is_number_pair(NumberPair& pair) const;

  const LineStream& lines() const { return lines_; }
  /// Fails if the record has more than `width` cells, or fewer where that would shift them.
  void require_width(std::size_t width);

 private:
  bool starts_plainly() const {
    return lines_.is_plain() && !dialect_.is_bare && is_digit(*text_.data());
  }
  bool is_record();
  void complete_quotes();

  LineStream lines_;
  Dialect dialect_;
  Splitter splitter_;
  std::string_view text_;
  std::string joined_;
  bool is_split_ = false;
};

}  // namespace symnmf::io::text
