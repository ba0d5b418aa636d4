#include "io/text/value_reader.hpp"

#include <cmath>

namespace symnmf::io::text {
namespace {

char other_mark(char mark) { return mark == '.' ? ',' : '.'; }

}  // namespace

double ValueReader::read_decimal(std::string_view text, const LineStream& lines,
                                 std::size_t column) {
  double value = 0;
  const bool is_plain = parse_number(text, mark_, value);
  if (is_plain && evidence_of(mark_).clear.line == kNever) note_mark(text, lines.number());
  if ((is_plain || read_other_form(text, lines.number(), value)) && is_storable(value, precision_))
    return value;
  const auto problem = [&] {
    return fmt::format("column {}: {}", column + 1, value_problem(text));
  };
  if (!is_missing_value(text)) lines.fail("{}", problem());
  if (first_missing_.message.empty())
    first_missing_ = {at_line(lines.path(), lines.number(), problem()), lines.number()};
  return NAN;
}

bool ValueReader::read_other_form(std::string_view text, Index line, double& value) {
  if (!known_ && parse_number(text, other_mark(mark_), value)) {
    mark_ = other_mark(mark_);
    note_mark(text, line);
    return true;
  }
  for (const char mark : {mark_, other_mark(mark_)}) {
    if (mark != known_.value_or(mark) || !parse_grouped(text, mark, value)) continue;
    if (text.find_first_of(".,") == text.npos) return true;
    has_groups_ = true;
    evidence_of(mark).clear.note(line, text);
    return true;
  }
  return false;
}

void ValueReader::note_mark(std::string_view text, Index line) {
  if (text.find(mark_) == text.npos) return;
  double grouped = 0;
  const bool is_doubtful = text.size() > 4 && text[text.size() - 4] == mark_ &&
                           parse_grouped(text, other_mark(mark_), grouped);
  (is_doubtful ? evidence_of(mark_).doubtful : evidence_of(mark_).clear).note(line, text);
}

void ValueReader::absorb(const ValueReader& later) {
  for (const auto kind : {&Evidence::clear, &Evidence::doubtful}) {
    (points_.*kind).note((later.points_.*kind).line, (later.points_.*kind).text);
    (commas_.*kind).note((later.commas_.*kind).line, (later.commas_.*kind).text);
  }
  has_groups_ |= later.has_groups_;
  if (first_missing_.message.empty()) first_missing_ = later.first_missing_;
}

ValueReader::Verdict ValueReader::settle(const Communicator& comm, const std::string& path,
                                         char separator) const {
  const Index clear_comma = comm.min(commas_.clear.line);
  const Index doubtful_comma = comm.min(commas_.doubtful.line);
  if (clear_comma == kNever && doubtful_comma == kNever) return {};
  const Index clear_point = comm.min(points_.clear.line);
  const Index doubtful_point = comm.min(points_.doubtful.line);
  // A number like 1,234.5 shows that the file groups its digits, and with which mark.
  if (comm.any(has_groups_) && (clear_point == kNever || clear_comma == kNever))
    return clear_point == kNever ? Verdict{',', doubtful_point != kNever} : Verdict{'.', true};
  const Index point_line = std::min(clear_point, doubtful_point);
  const Index comma_line = clear_comma != kNever ? clear_comma : doubtful_comma;
  const Sighting& comma = clear_comma != kNever ? commas_.clear : commas_.doubtful;
  comm.agree([&] {
    if (comma.line != comma_line) return;
    if (point_line != kNever) {
      fail_at(path, comma_line,
              "{} has a comma, but a number on line {} has a point; save the file with one decimal "
              "mark and no thousands separators",
              excerpt(comma.text), point_line);
    }
    // Spreadsheets write semicolons because the comma is their decimal mark.
    if (clear_comma == kNever && separator != ';') {
      fail_at(path, comma_line,
              "the comma in {} is ambiguous: it may be a decimal mark or a thousands separator; "
              "save the file with decimal points and no thousands separators",
              excerpt(comma.text));
    }
  });
  return {','};
}

}  // namespace symnmf::io::text
