#pragma once

#include "io/text/line_stream.hpp"
#include "io/text/number.hpp"
#include "matrix/missing.hpp"

namespace symnmf::io::text {

/// Reads a file's values with a decimal point or a decimal comma, and keeps the evidence that
/// tells a decimal mark from a thousands separator.
class alignas(128) ValueReader {
 public:
  /// Unless the decimal mark is `known`, the mark in "1,234" or "1.234" is taken for it.
  explicit ValueReader(Precision precision, std::optional<char> known = std::nullopt)
      : precision_(precision), known_(known), mark_(known.value_or('.')) {}

  /// The value of a cell of the current line, in a zero-based column; NaN if it is missing. Throws
  /// InputError.
  double read(std::string_view text, const LineStream& lines, std::size_t column) {
    const Index count = parse_digits(text);
    return count >= 0 ? static_cast<double>(count) : read_decimal(text, lines, column);
  }
  const FirstMissing& first_missing() const { return first_missing_; }
  /// Takes in what the reader of later lines has seen.
  void absorb(const ValueReader& later);

  struct Verdict {
    char mark = '.';
    bool must_read_again = false;  ///< Some thousands separators were taken for decimal marks.
  };
  /// Throws InputError if the file has both decimal marks, or leaves a doubt. Collective.
  Verdict settle(const Communicator& comm, const std::string& path, char separator) const;

 private:
  static constexpr Index kNever = INT64_MAX;
  struct Sighting {
    Index line = kNever;
    std::string text;

    void note(Index at, std::string_view seen) {
      if (line == kNever) *this = {at, std::string(seen)};
    }
  };
  /// The first numbers that have one mark.
  struct Evidence {
    Sighting clear;     ///< It must be the decimal mark.
    Sighting doubtful;  ///< It may separate thousands.
  };
  double read_decimal(std::string_view text, const LineStream& lines, std::size_t column);
  bool read_other_form(std::string_view text, Index line, double& value);
  void note_mark(std::string_view text, Index line);
  Evidence& evidence_of(char mark) { return mark == '.' ? points_ : commas_; }

  Precision precision_;
  std::optional<char> known_;
  char mark_;
  Evidence points_;
  Evidence commas_;
  bool has_groups_ = false;
  FirstMissing first_missing_;
};

}  // namespace symnmf::io::text
