#pragma once

#include <optional>
#include <string>
#include <vector>

#include "io/summary.hpp"
#include "io/text/strings.hpp"

namespace symnmf::cli {

using io::text::counted;
using io::text::excerpt;

/// The shortest text that reads back as the same number.
std::string exact(double value);
/// Empty for an unset value.
template <class Number>
std::string exact(const std::optional<Number>& value) {
  if (!value) return "";
  return std::is_integral_v<Number> ? std::to_string(*value) : exact(static_cast<double>(*value));
}
std::string rounded(double value, int digits = 6);
std::string exact_text(const io::SummaryValue& value);

/// "0.25 s", "3 min 20 s", "2 h 5 min".
std::string duration(double seconds);
/// "1 process", "2 processes".
std::string counted_processes(Index count);

std::string upper_case(std::string text);
std::string join(const std::vector<std::string>& words, const std::string& separator);
/// "a, b or c", with "or" as the conjunction.
std::string listed(const std::vector<std::string>& words, const std::string& conjunction);
/// The pieces between any of the `separators`, without the empty ones.
std::vector<std::string> split(const std::string& text, const std::string& separators);

}  // namespace symnmf::cli
