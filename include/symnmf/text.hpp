#pragma once

// Words and numbers, as the library writes them in its messages and files.

#include <functional>
#include <optional>
#include <string>
#include <string_view>
#include <vector>

#include "symnmf/summary.hpp"

namespace symnmf {

/// Messages name an option as `max_sweeps`, or with a value as `precision=single`. This replaces
/// each such mention by `spell(field, value)`, unless that is empty.
std::string spell_fields(
    std::string_view message,
    const std::function<std::string(const std::string&, const std::string&)>& spell);

inline bool is_blank(char c) { return c == ' ' || c == '\t'; }
inline bool is_digit(char c) { return c >= '0' && c <= '9'; }

inline std::string_view trim(std::string_view text) {
  while (!text.empty() && is_blank(text.front())) text.remove_prefix(1);
  while (!text.empty() && is_blank(text.back())) text.remove_suffix(1);
  return text;
}

/// Removes the first run of characters that aren't blank from `text`, and returns it.
inline std::string_view take_word(std::string_view& text) {
  const char* end = text.data() + text.size();
  const char* first = text.data();
  while (first != end && is_blank(*first)) ++first;
  const char* last = first;
  while (last != end && !is_blank(*last)) ++last;
  text = {last, end};
  return {first, last};
}

/// Changes ASCII letters only, whatever the locale.
std::string lower_case(std::string_view text);
std::string upper_case(std::string text);

/// Whether `word` is one of the space-separated `words`.
bool is_one_of(std::string_view word, std::string_view words);

/// A user's text for a message: in quotes, shortened, and without control characters.
std::string excerpt(std::string_view text);

/// In double quotes, with those within it doubled.
std::string in_quotes(std::string_view text);

/// A CSV cell that a spreadsheet shows as this text, and never runs as a formula.
std::string csv_text(const std::string& text);

/// "1 row", "2 rows", "2 processes".
std::string counted(Index count, const std::string& noun);
/// "1 row is", "2 rows are".
std::string counted_are(Index count, const std::string& noun);
std::string join(const std::vector<std::string>& words, const std::string& separator);
/// "a, b or c", with "or" as the conjunction.
std::string listed(const std::vector<std::string>& words, const std::string& conjunction);
/// The pieces between any of the `separators`, without the empty ones.
std::vector<std::string> split(const std::string& text, const std::string& separators);

/// The shortest text that reads back as the same number; empty for an unset one.
std::string exact(double value);
template <class Number>
std::string exact(const std::optional<Number>& value) {
  if (!value) return "";
  return std::is_integral_v<Number> ? std::to_string(*value) : exact(static_cast<double>(*value));
}
std::string exact_text(const SummaryValue& value);
std::string rounded(double value, int digits = 6);
std::string duration(double seconds);                 ///< "0.25 s", "3 min 20 s".
std::string format_bytes(double bytes);               ///< "2.1 GB".
std::string format_shape(Index rows, Index columns);  ///< "3 x 4".

/// A form of valid UTF-8 that is blind to ASCII case, to a final full stop, to full-width letters,
/// and to how an accented Latin letter is composed.
std::string lookalike_key(std::string_view name);

/// Sets `repaired` to `text` with each byte that isn't UTF-8 read as Windows-1252. Returns whether
/// there was such a byte.
bool repair_utf8(std::string_view text, std::string& repaired);

}  // namespace symnmf
