#include "io/text/value_reader.hpp"

#include <fmt/core.h>

#include "io/text/number.hpp"
#include "symnmf/text.hpp"

namespace symnmf::io::text {
namespace {

/// True of "12,345", but not of "0,345", "12,34" or "1234,567".
bool could_be_thousands(std::string_view text) {
  const std::size_t first = text.find_first_of("0123456789,");
  const std::size_t comma = text.find(',');
  return text[first] != '0' && comma > first && comma <= first + 3 && text.size() == comma + 4 &&
         parse_digits(text.substr(comma + 1)) >= 0;
}

}  // namespace

double ValueReader::read_decimal(std::string_view text, const LineStream& lines,
                                 std::size_t column) {
  double value = 0;
  bool is_number = parse_number(text, mark_, value);
  if (!is_number) {
    mark_ = mark_ == '.' ? ',' : '.';
    is_number = parse_number(text, mark_, value);
  }
  if (!is_number || !is_storable(value, precision_)) {
    lines.fail(fmt::format("column {}: {}", column + 1, value_problem(text)));
  }
  if (mark_ == '.' ? point_.line == kNever : !comma_is_decimal_) note_mark(text, lines.number());
  return value;
}

void ValueReader::note_mark(std::string_view text, Index line) {
  if (text.find(mark_) == text.npos) return;
  Sighting& first = mark_ == '.' ? point_ : comma_;
  if (first.line == kNever) first = {line, std::string(text)};
  if (mark_ == ',' && !could_be_thousands(text)) comma_is_decimal_ = true;
}

bool ValueReader::settle(const Communicator& comm, const std::string& path, char separator) const {
  const Index comma_line = comm.min(comma_.line);
  if (comma_line == kNever) return false;
  const Index point_line = comm.min(point_.line);
  // Spreadsheets write semicolons because the comma is their decimal mark.
  const bool is_decimal = comm.any(comma_is_decimal_) || separator == ';';
  comm.agree([&] {
    if (comma_.line != comma_line) return;
    if (point_line != kNever) {
      fail_at(path, comma_line,
              fmt::format("{} has a comma, but a number on line {} has a point; save the file with "
                          "one decimal mark and no thousands separators",
                          excerpt(comma_.text), point_line));
    }
    if (!is_decimal) {
      fail_at(path, comma_line,
              "the comma in " + excerpt(comma_.text) +
                  " is ambiguous: it may be a decimal mark or a thousands separator; save the file "
                  "with decimal points and no thousands separators");
    }
  });
  return true;
}

}  // namespace symnmf::io::text
