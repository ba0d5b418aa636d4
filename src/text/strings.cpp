#include <algorithm>
#include <array>

#include "symnmf/text.hpp"
#include "text/utf8.hpp"

namespace symnmf {
namespace {

bool is_continuation(char byte) { return (byte & 0xC0) == 0x80; }

struct Character {
  char32_t code = 0;
  std::size_t bytes = 0;  ///< 0 if the text isn't UTF-8 here.
};

Character first_character(std::string_view text) {
  const auto lead = static_cast<unsigned char>(text[0]);
  if (lead < 0x80) return {lead, 1};
  const std::size_t length = lead < 0xE0 ? 2 : lead < 0xF0 ? 3 : 4;
  if (lead < 0xC2 || lead > 0xF4 || text.size() < length) return {};
  char32_t code = lead & (0x7F >> length);
  for (const char byte : text.substr(1, length - 1)) {
    if (!is_continuation(byte)) return {};
    code = code << 6 | (byte & 0x3F);
  }
  constexpr std::array<char32_t, 3> kLeast{0x80, 0x800, 0x10000};
  const bool is_surrogate = code >= 0xD800 && code < 0xE000;
  return {code, code >= kLeast[length - 2] && code <= 0x10FFFF && !is_surrogate ? length : 0};
}

void append_windows_1252(unsigned char byte, std::string& utf8) {
  // It differs from Unicode's first 256 characters from 0x80 to 0x9F only.
  constexpr std::u16string_view kSpecial = u"€\x81‚ƒ„…†‡ˆ‰Š‹Œ\x8DŽ\x8F\x90‘’“”•–—˜™š›œ\x9DžŸ";
  static_assert(kSpecial.size() == 32);
  utf8 += as_utf8(byte < 0xA0 ? kSpecial[byte - 0x80] : byte);
}

/// A spreadsheet runs a cell that starts with one of these, unless an apostrophe comes first.
bool looks_like_formula(std::string_view name) {
  const std::size_t first = name.find_first_not_of(" \t\r\n");
  const bool has_sign =
      first != name.npos && std::string_view("=+-@").find(name[first]) != name.npos;
  const bool is_negative_id =
      name.size() > 1 && name[0] == '-' && std::ranges::all_of(name.substr(1), is_digit);
  return (has_sign && !is_negative_id) || name.starts_with('\t') || name.starts_with('\r');
}

}  // namespace

std::string lower_case(std::string_view text) {
  std::string lower(text);
  for (char& c : lower) {
    if (c >= 'A' && c <= 'Z') c += 'a' - 'A';
  }
  return lower;
}

std::string upper_case(std::string text) {
  for (char& c : text) {
    if (c >= 'a' && c <= 'z') c -= 'a' - 'A';
  }
  return text;
}

bool is_one_of(std::string_view word, std::string_view words) {
  while (!words.empty()) {
    if (take_word(words) == word) return true;
  }
  return false;
}

std::string excerpt(std::string_view text) {
  std::size_t length = 40;
  while (length < text.size() && is_continuation(text[length])) ++length;
  std::string shown(text.substr(0, length));
  for (char& c : shown) {
    if (static_cast<unsigned char>(c) < ' ') c = ' ';
  }
  return '"' + shown + (length < text.size() ? "...\"" : "\"");
}

std::string in_quotes(std::string_view text) {
  std::string quoted = "\"";
  for (const char c : text) quoted.append(c == '"' ? 2 : 1, c);
  return quoted + '"';
}

std::string csv_text(const std::string& text) {
  std::string cell = looks_like_formula(text) ? "'" + text : text;
  if (cell.find_first_of(",;\"\t\r\n#%") == cell.npos && trim(cell) == cell) return cell;
  return in_quotes(cell);
}

std::string lookalike_key(std::string_view name) {
  constexpr char kAccentedLetter = '\0';
  std::string look;
  if (name.ends_with('.')) name.remove_suffix(1);
  while (!name.empty()) {
    const auto [code, bytes] = first_character(name);
    const bool is_accent = code >= 0x300 && code < 0x370;
    if (is_accent && !look.empty()) look.pop_back();
    if (is_accent || (code >= 0xC0 && code < 0x250)) {
      look += kAccentedLetter;
    } else if (code >= U'！' && code <= U'～') {
      look += static_cast<char>(code - U'！' + '!');
    } else {
      look += name.substr(0, bytes);
    }
    name.remove_prefix(std::max<std::size_t>(bytes, 1));
  }
  return lower_case(look);
}

bool repair_utf8(std::string_view text, std::string& repaired) {
  repaired.clear();
  std::size_t copied = 0;
  for (std::size_t at = 0; at < text.size();) {
    const std::size_t length = first_character(text.substr(at)).bytes;
    at += length;
    if (length > 0) continue;
    repaired += text.substr(copied, at - copied);
    append_windows_1252(text[at], repaired);
    copied = ++at;
  }
  repaired += text.substr(copied);
  return copied > 0;
}

}  // namespace symnmf
