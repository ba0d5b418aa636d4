#pragma once

// Numbers as the readers of symnmf::io understand them.

#include <optional>
#include <string>
#include <string_view>

#include "symnmf/types.hpp"

namespace symnmf {

/// Reads a decimal number, with a Fortran exponent (1.5D+01) or a typographic minus too. NaN and
/// infinity are numbers here, and an overflow gives infinity.
bool parse_number(std::string_view text, char decimal_mark, double& value);
/// Inline, since an optional that is returned through memory costs as much as the parsing.
inline std::optional<double> parse_number(std::string_view text, char decimal_mark = '.') {
  double value = 0;
  return parse_number(text, decimal_mark, value) ? std::optional(value) : std::nullopt;
}

/// Reads up to 18 digits, with no sign. Returns −1 for any other text.
inline Index parse_digits(std::string_view text) {
  if (text.empty() || text.size() > 18) return -1;
  Index value = 0;
  for (const char c : text) {
    if (c < '0' || c > '9') return -1;
    value = 10 * value + (c - '0');
  }
  return value;
}

/// The plain spelling of a whole number of any size: "7" for "007", "+7" and "7.0e0".
std::optional<std::string> whole_number(std::string_view text);

}  // namespace symnmf
