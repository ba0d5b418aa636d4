#include <fmt/format.h>

#include <array>
#include <charconv>
#include <cmath>

#include "symnmf/text.hpp"

namespace symnmf {

std::string spell_fields(
    std::string_view message,
    const std::function<std::string(const std::string&, const std::string&)>& spell) {
  std::string spelled;
  for (std::size_t open = 0; (open = message.find('`')) != message.npos;) {
    spelled += message.substr(0, open);
    message.remove_prefix(open + 1);
    const std::size_t close =
        message.find_first_not_of("abcdefghijklmnopqrstuvwxyz0123456789_=-.,N");
    const std::vector<std::string> parts = split(std::string(message.substr(0, close)), "=");
    const bool is_mention = close != message.npos && message[close] == '`' && !parts.empty();
    const std::string words = is_mention ? spell(parts[0], parts.size() > 1 ? parts[1] : "") : "";
    spelled += words.empty() ? "`" : words;
    if (!words.empty()) message.remove_prefix(close + 1);
  }
  return spelled += message;
}

std::string exact(double value) {
  std::array<char, 32> text{};  // Checkpoints hold this spelling, which is not fmt's.
  return {text.data(), std::to_chars(text.data(), text.data() + text.size(), value).ptr};
}

std::string rounded(double value, int digits) { return fmt::format("{:.{}g}", value, digits); }

std::string exact_text(const SummaryValue& value) {
  if (const auto* whole = std::get_if<Index>(&value)) return std::to_string(*whole);
  if (const auto* real = std::get_if<double>(&value)) return exact(*real);
  return std::get<std::string>(value);
}

std::string duration(double seconds) {
  if (seconds < 0.001) return "under 1 ms";
  if (seconds < 120) return rounded(seconds, seconds < 10 ? 2 : 3) + " s";
  const Index whole = std::llround(seconds);
  if (whole < 3600) return fmt::format("{} min {} s", whole / 60, whole % 60);
  return fmt::format("{} h {} min", whole / 3600, whole / 60 % 60);
}

std::string format_shape(Index rows, Index columns) {
  return fmt::format("{} x {}", rows, columns);
}

std::string format_bytes(double bytes) {
  constexpr std::array kUnits{"bytes", "kB", "MB", "GB", "TB", "PB", "EB"};
  std::size_t unit = 0;
  for (; bytes >= 999.5 && unit + 1 < kUnits.size(); ++unit) bytes /= 1000;
  if (bytes >= 999.5) return fmt::format("{:.2g} {}", bytes, kUnits[unit]);
  return fmt::format("{:.{}f} {}", bytes, unit > 0 && bytes < 99.95 ? 1 : 0, kUnits[unit]);
}

std::string counted_are(Index count, const std::string& noun) {
  return counted(count, noun) + (count == 1 ? " is" : " are");
}

std::string counted(Index count, const std::string& noun) {
  return fmt::format("{} {}{}", count, noun, count == 1 ? "" : noun.ends_with('s') ? "es" : "s");
}

std::string join(const std::vector<std::string>& words, const std::string& separator) {
  return fmt::to_string(fmt::join(words, separator));
}

std::string listed(const std::vector<std::string>& words, const std::string& conjunction) {
  if (words.size() < 2) return join(words, "");
  return fmt::format("{} {} {}", join({words.begin(), words.end() - 1}, ", "), conjunction,
                     words.back());
}

std::vector<std::string> split(const std::string& text, const std::string& separators) {
  std::vector<std::string> pieces;
  for (auto begin = text.find_first_not_of(separators); begin != std::string::npos;) {
    const auto end = text.find_first_of(separators, begin);
    pieces.push_back(text.substr(begin, end - begin));
    begin = text.find_first_not_of(separators, end);
  }
  return pieces;
}

}  // namespace symnmf
