#include "io/text/records.hpp"

#include <bit>

#include "io/text/number.hpp"

namespace symnmf::io::text {
namespace {

/// More lines than this within one pair of quotes are taken for a stray quote.
constexpr int kMaxQuotedLines = 20;

std::string_view skip_padding(std::string_view text, char separator) {
  while (!text.empty() && is_blank(text[0]) && (text[0] != separator || separator == ' ')) {
    text.remove_prefix(1);
  }
  return text;
}

bool starts_with_cell_end(std::string_view text, char separator) {
  if (separator == ' ') return text.empty() || is_blank(text[0]);
  text = skip_padding(text, separator);
  return text.empty() || text[0] == separator;
}

inline std::string_view take_plain(std::string_view& rest, char separator) {
  if (separator == ' ') return take_word(rest);
  // A call of memchr costs more than a cell of one digit does.
  const bool is_one_character = rest.size() > 1 && rest[1] == separator && rest[0] != separator;
  const std::string_view text = rest.substr(0, is_one_character ? 1 : rest.find(separator));
  rest.remove_prefix(text.size());
  return trim(text);
}

/// Takes up to nine digits, eight of them at once, since their count would defeat the prediction of
/// a loop.
inline bool take_number(const char*& at, std::int32_t& number) {
  static_assert(std::endian::native == std::endian::little);
  constexpr std::uint64_t kEachByte = 0x0101010101010101;
  std::uint64_t word = 0;
  std::memcpy(&word, at, sizeof word);
  word ^= '0' * kEachByte;
  const int digits =
      std::countr_zero(((word + (0x80 - 10) * kEachByte) | word) & 0x80 * kEachByte) / 8;
  if (digits == 0 || (at[0] == '0' && digits > 1)) return false;
  word <<= 64 - 8 * digits;
  word = (word * 10 + (word >> 8)) & 0x00FF00FF00FF00FF;
  word = (word * 100 + (word >> 16)) & 0x0000FFFF0000FFFF;
  number = static_cast<std::int32_t>(word * 10000 + (word >> 32));
  at += digits;
  if (is_digit(*at)) number = 10 * number + (*at++ - '0');
  return true;
}

}  // namespace

Splitter::Quote Splitter::take_quoted(std::string_view& rest, char separator) {
  const std::size_t start = unescaped_.size();
  for (std::string_view inside = rest.substr(1);;) {
    const std::size_t quote = inside.find('"');
    if (quote == inside.npos) return Quote::Open;
    unescaped_ += inside.substr(0, quote);
    const bool follows_backslash = quote > 0 && inside[quote - 1] == '\\';
    inside.remove_prefix(quote + 1);
    if (starts_with_cell_end(inside, separator)) {
      cells_.push_back({trim(std::string_view(unescaped_).substr(start)), true});
      rest = skip_padding(inside, separator);
      return Quote::Closed;
    }
    if (follows_backslash) {  // R's write.table
      unescaped_.back() = '"';
    } else if (inside.starts_with('"')) {
      unescaped_ += '"';
      inside.remove_prefix(1);
    } else {
      unescaped_.resize(start);
      return Quote::None;
    }
  }
}

bool Splitter::split(std::string_view line, char separator) {
  cells_.clear();
  unescaped_.clear();
  unescaped_.reserve(line.size());  // Cells point into it.
  while (!(line = skip_padding(line, separator)).empty()) {
    Quote quote = Quote::None;
    if (line[0] == '"') {
      std::string_view rest = line;  // A copy, so that `line` can stay in registers.
      quote = take_quoted(rest, separator);
      line = rest;
    }
    if (quote == Quote::Open) return false;
    if (quote == Quote::None) {
      const std::string_view text = take_plain(line, separator);
      if (separator == ' ' && text == "#") break;
      cells_.emplace_back().text = text;
    }
    if (separator != ' ' && !line.empty()) line.remove_prefix(1);
  }
  while (!cells_.empty() && cells_.back().text.empty()) cells_.pop_back();
  return true;
}

LineKind line_kind(std::string_view line) {
  line = skip_padding(line, ' ');
  if (line.empty() || (line[0] == '`' && line.starts_with("```"))) return LineKind::Comment;
  if (line[0] != '#' && line[0] != '%') return LineKind::Content;
  if (line.size() == 1 || is_blank(line[1]) || line[1] == line[0]) return LineKind::Comment;
  // "#" heads a column of row numbers, and "#N/A" is a spreadsheet's missing value.
  const std::string_view first = line.substr(0, line.find_first_of(",;\t "));
  return first == "#" || cell_kind(first) == CellKind::Missing ? LineKind::Content
                                                               : LineKind::Tagged;
}

bool RecordStream::is_number_pair(NumberPair& pair) const {
  if (!lines_.is_plain() || is_split_) return false;
  const auto separates = [&](char c) {
    return dialect_.separator == ' ' ? c == ' ' || c == '\t' : c == dialect_.separator;
  };
  const char* at = text_.data();
  const char* end = at + text_.size();
  if (!take_number(at, pair.numbers[0]) || at == end || !separates(*at++) ||
      !take_number(at, pair.numbers[1]))
    return false;
  if (at != end && !separates(*at++)) return false;
  pair.third = {at, end};
  return std::ranges::none_of(pair.third,
                              [&](char c) { return separates(c) || is_blank(c) || c == '#'; });
}

void RecordStream::copy_lines(Index count, std::vector<char>& text) {
  while (count-- > 0) {
    const Index before = lines_.number();
    advance();
    text.insert(text.end(), lines_.number() - before - 1 - std::ranges::count(text_, '\n'), '\n');
    text.insert(text.end(), text_.begin(), text_.end());
    text.push_back('\n');
  }
}

bool RecordStream::is_record() {
  if (dialect_.is_bare) return !is_bare_comment(text_ = trim(text_));
  const LineKind kind = line_kind(text_);
  if (kind == LineKind::Comment) return false;
  if (kind == LineKind::Tagged) {
    is_split_ = dialect_.tagged_width > 0 && splitter_.split(text_, dialect_.separator);
    return is_split_ && cells().size() == dialect_.tagged_width;
  }
  if (text_.find('"') != text_.npos) {
    complete_quotes();
    return !cells().empty();
  }
  return std::any_of(text_.begin(), text_.end(),
                     [&](char c) { return c != dialect_.separator && !is_blank(c); });
}

void RecordStream::complete_quotes() {
  const Index first_line = lines_.number();
  while (!splitter_.split(text_, dialect_.separator)) {
    if (lines_.number() == first_line) joined_ = text_;
    std::string_view more;
    if (lines_.number() - first_line == kMaxQuotedLines || !lines_.next(more)) {
      fail_at(lines_.path(), first_line,
              "a quote is opened but not closed; is it stray, or is the file cut short?");
    }
    text_ = joined_.append(1, '\n').append(more);
  }
  is_split_ = true;
}

const std::vector<Cell>& RecordStream::cells() {
  if (!is_split_) splitter_.split(text_, dialect_.separator);
  is_split_ = true;
  return splitter_.cells();
}

std::string_view RecordStream::cell(std::size_t column) {
  if (column == 0 && !is_split_) {
    std::string_view rest = text_;
    return take_plain(rest, dialect_.separator);
  }
  return column < cells().size() ? cells()[column].text : std::string_view();
}

void RecordStream::require_width(std::size_t width) {
  const std::size_t found = cells().size();
  if (found == width || (found < width && (dialect_.separator != ' ' || dialect_.is_triangle)))
    return;
  lines_.fail("found {} where other rows have {}{} (a line that is no data must start with #)",
              counted(static_cast<Index>(found), "column"), width,
              found < width ? "; is a value missing, or the file cut short?"
                            : "; a name or a number that holds the separator needs quotes");
}

}  // namespace symnmf::io::text
