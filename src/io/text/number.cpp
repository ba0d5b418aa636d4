#include "io/text/number.hpp"

#include <fast_float/fast_float.h>

#include <cmath>

#include "kernels/precision.hpp"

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
  if (!parse_plain(text, '.', value) || value != std::floor(value) || std::abs(value) >= 0x1p53)
    return std::nullopt;
  return std::to_string(static_cast<Index>(value));
}

namespace io::text {

bool is_storable(double value, Precision precision) {
  return std::abs(value) <= largest_value(precision);
}

bool parse_grouped(std::string_view text, char decimal_mark, double& value) {
  const std::size_t first = std::min(text.find_first_of("0123456789"), text.size());
  std::size_t at = std::min(text.find_first_not_of("0123456789", first), text.size());
  if (at == first || at > first + 3 || text[first] == '0') return false;
  const std::size_t end = std::min(text.find_first_of("0123456789", at), text.size());
  const std::string_view separator = text.substr(at, end - at);
  const bool is_separator =
      separator == " " ||
      (!separator.empty() && is_one_of(separator, ", . ' ’ \u00A0 \u202F \u2009"));
  if (!is_separator || separator[0] == decimal_mark) return false;
  std::string plain(text.substr(0, at));
  for (; text.substr(at).starts_with(separator); at += separator.size() + 3) {
    const std::string_view group = text.substr(at + separator.size(), 3);
    if (group.size() < 3 || parse_digits(group) < 0) return false;
    plain += group;
  }
  const std::string_view fraction = text.substr(at);
  if (text.substr(0, first).find_first_of(".,") != text.npos ||
      (!fraction.empty() && fraction[0] != decimal_mark))
    return false;
  return parse_number(plain.append(fraction), decimal_mark, value);
}

bool is_missing_value(std::string_view text) {
  return cell_kind(text) == CellKind::Missing || is_one_of(text, ". - -- – —");
}

bool is_date_or_time(std::string_view text) {
  std::string pattern;  // With a 9 for each run of up to four digits, and an M for a month's name.
  for (std::size_t at = 0; at < text.size() && pattern.size() < 5;) {
    const std::size_t digits = std::min(text.find_first_not_of("0123456789", at), text.size()) - at;
    const bool is_month = is_one_of(lower_case(text.substr(at, 3)),
                                    "jan feb mar apr may jun jul aug sep oct nov dec");
    pattern += digits > 4 ? '?' : digits > 0 ? '9' : is_month ? 'M' : text[at];
    at += digits > 0 ? digits : is_month ? 3 : 1;
  }
  const bool is_address = std::ranges::count(text, '.') > 2 || std::ranges::count(text, ':') > 3;
  return !is_address &&
         (is_one_of(pattern, "9-9-9 9/9/9 9.9.9 9-M-9 9/M/9 9:9 9:9:9") || pattern == "9 M 9");
}

std::string value_problem(std::string_view text) {
  if (text.empty()) return "the value is missing";
  const std::string shown = excerpt(text);
  if (const std::optional<double> value = parse_number(text)) {
    if (std::isfinite(*value)) return shown + " is too large for `precision=single`";
    return shown + (std::isnan(*value) ? " is NaN" : " is infinite");
  }
  if (is_missing_value(text)) return shown + " is a missing value (NaN)";
  if (is_formatted_number(text)) {
    return shown +
           " is not a plain number; save it without units, brackets or uneven groups of digits";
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

std::string_view without_numpy_type(std::string_view text) {
  const std::size_t open = text.find('(');
  const bool is_wrapped =
      text.ends_with(')') && open != text.npos && lower_case(text.substr(0, 3)) == "np.";
  return is_wrapped ? text.substr(open + 1, text.size() - open - 2) : text;
}

}  // namespace io::text
}  // namespace symnmf
