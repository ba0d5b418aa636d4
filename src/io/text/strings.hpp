#pragma once

#include <string>
#include <string_view>

#include "symnmf/types.hpp"

namespace symnmf::io::text {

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

/// Whether `word` is one of the space-separated `words`.
bool is_one_of(std::string_view word, std::string_view words);

/// A user's text for a message: in quotes, shortened, and without control characters.
std::string excerpt(std::string_view text);

/// In double quotes, with those within it doubled.
std::string in_quotes(std::string_view text);

/// "1 row", "2 rows".
std::string counted(Index count, const std::string& noun);

/// A form of valid UTF-8 that is blind to ASCII case, to a final full stop, to full-width letters,
/// and to how an accented Latin letter is composed.
std::string look_of(std::string_view name);

/// Sets `repaired` to `text` with each byte that isn't UTF-8 read as Windows-1252. Returns whether
/// there was such a byte.
bool repair_utf8(std::string_view text, std::string& repaired);

}  // namespace symnmf::io::text
