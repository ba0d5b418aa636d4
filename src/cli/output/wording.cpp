#include "cli/output/wording.hpp"

#include <array>
#include <cctype>
#include <charconv>
#include <cmath>

namespace symnmf::cli {
namespace {

template <class... Style>
std::string digits_of(double value, Style... style) {
  std::array<char, 32> text{};
  return {text.data(), std::to_chars(text.data(), text.data() + text.size(), value, style...).ptr};
}

}  // namespace

std::string exact(double value) { return digits_of(value); }

std::string rounded(double value, int digits) {
  return digits_of(value, std::chars_format::general, digits);
}

std::string exact_text(const io::SummaryValue& value) {
  if (const auto* whole = std::get_if<Index>(&value)) return std::to_string(*whole);
  if (const auto* real = std::get_if<double>(&value)) return exact(*real);
  return std::get<std::string>(value);
}

std::string duration(double seconds) {
  if (seconds < 0.001) return "under 1 ms";
  if (seconds < 120) return rounded(seconds, seconds < 10 ? 2 : 3) + " s";
  const Index whole = std::llround(seconds);
  if (whole < 3600) return std::to_string(whole / 60) + " min " + std::to_string(whole % 60) + " s";
  return std::to_string(whole / 3600) + " h " + std::to_string(whole / 60 % 60) + " min";
}

std::string counted_processes(Index count) {
  return std::to_string(count) + (count == 1 ? " process" : " processes");
}

std::string upper_case(std::string text) {
  for (char& c : text) c = static_cast<char>(std::toupper(static_cast<unsigned char>(c)));
  return text;
}

std::string join(const std::vector<std::string>& words, const std::string& separator) {
  std::string text;
  for (std::size_t i = 0; i < words.size(); ++i) text.append(i > 0 ? separator : "") += words[i];
  return text;
}

std::string listed(const std::vector<std::string>& words, const std::string& conjunction) {
  if (words.size() < 2) return join(words, "");
  return join({words.begin(), words.end() - 1}, ", ") + " " + conjunction + " " + words.back();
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

}  // namespace symnmf::cli
