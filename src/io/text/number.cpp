#include "io/text/number.hpp"

#include <fast_float/fast_float.h>

#include <algorithm>
#include <cmath>

#include "kernels/precision.hpp"
#include "symnmf/text.hpp"

namespace symnmf {
namespace {

bool parse_plain(std::string_view text, char decimal_mark, double& value) {
  const char* end = text.data() + text.size();
  const fast_float::parse_options options(fast_float::chars_format::general, decimal_mark);
  const auto result = fast_float::from_chars_advanced(text.data(), end, value, options);
  // Out of range, the value is still set: to zero or to infinity.
  return result.ec != std::errc::invalid_argument && result.ptr == end;
}

[[gnu::noinline]] bool parse_respelled(std::string_view text, char decimal_mark, double& value) {
  constexpr std::string_view kMinus = "−";
  if (text.starts_with('+') && !text.starts_with("+-")) text.remove_prefix(1);
  std::string plain(text);
  for (int sign = 0; sign < 2; ++sign) {
    const std::size_t at = plain.find(kMinus);
    if (at != std::string::npos) plain.replace(at, kMinus.size(), 1, '-');
  }
  for (char& c : plain) {
    if (c == 'D' || c == 'd') c = 'e';
  }
  return parse_plain(plain, decimal_mark, value);
}

/// Whether `text` is a number as a spreadsheet shows it: grouped, or with a currency or a percent.
bool is_formatted_number(std::string_view text) {
  constexpr std::string_view kOrnaments = ",.'’ \u00A0\u202F$€£%()+-−";
  const auto is_part = [&](char c) { return is_digit(c) || kOrnaments.find(c) != kOrnaments.npos; };
  if (!std::all_of(text.begin(), text.end(), is_part)) return false;
  const std::size_t first = text.find_first_of("0123456789");
  if (first == text.npos) return false;
  // Dates and network addresses are names.
  const std::string_view inner = text.substr(first, text.find_last_of("0123456789") - first);
  return inner.find('-') == inner.npos &&
         (std::count(inner.begin(), inner.end(), '.') < 2 || inner.find(',') != inner.npos);
}

}  // namespace

bool parse_number(std::string_view text, char decimal_mark, double& value) {
  return parse_plain(text, decimal_mark, value) || parse_respelled(text, decimal_mark, value);
}

std::optional<std::string> whole_number(std::string_view text) {
  const bool has_sign = text.starts_with('-') || text.starts_with('+');
  const std::string_view digits = text.substr(has_sign ? 1 : 0);
  if (!digits.empty() && std::all_of(digits.begin(), digits.end(), is_digit)) {
    const std::size_t first = digits.find_first_not_of('0');
    if (first == digits.npos) return "0";
    return std::string(text[0] == '-' ? "-" : "").append(digits.substr(first));
  }
  // Past 2⁵³, a double no longer tells neighbouring whole numbers apart.
  double value = 0;
  if (!parse_plain(text, '.', value) || value != std::floor(value) || std::abs(value) >= 0x1p53) {
    return std::nullopt;
  }
  return std::to_string(static_cast<Index>(value));
}

namespace io::text {

bool is_storable(double value, Precision precision) {
  return std::abs(value) <= largest_value(precision);
}

std::string value_problem(std::string_view text) {
  if (text.empty()) return "the value is missing; fill it in, with 0 if that is meant";
  const std::string shown = excerpt(text);
  if (const std::optional<double> value = parse_number(text)) {
    if (std::isfinite(*value)) return shown + " is too large for `precision=single`";
    return shown + (std::isnan(*value) ? " is NaN" : " is infinite") +
           "; every value must be a finite number";
  }
  if (cell_kind(text) == CellKind::Missing) {
    return shown + " is a missing value (NaN); every value must be a finite number";
  }
  if (is_formatted_number(text)) {
    return shown +
           " is not a plain number; save it without thousands separators, units or brackets";
  }
  return shown + " is not a number";
}

CellKind cell_kind(std::string_view text) {
  if (text.empty()) return CellKind::Missing;
  std::optional<double> value = parse_number(text);
  if (!value) value = parse_number(text, ',');
  if (value) return std::isfinite(*value) ? CellKind::Number : CellKind::Missing;
  if (is_one_of(lower_case(text),
                "na n/a <na> null none ? #n/a #div/0! #value! #ref! #name? #num! #null!")) {
    return CellKind::Missing;
  }
  return is_formatted_number(text) ? CellKind::Number : CellKind::Text;
}

}  // namespace io::text
}  // namespace symnmf
