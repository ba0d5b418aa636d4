#pragma once

#include "io/messages.hpp"

namespace symnmf::io::text {

/// `text`, but spelled plainly if it is a whole number.
inline std::string plain_spelling(std::string_view text) {
  return whole_number(text).value_or(std::string(text));
}

/// Whether `value` is finite, and stays so in `precision`.
bool is_storable(double value, Precision precision);

/// Reads digits in groups of three, as in "1,130.10" or "1 130,10", with that decimal mark.
bool parse_grouped(std::string_view text, char decimal_mark, double& value);

/// Whether `text` is blank, NaN or infinite, or a usual word for a missing value.
bool is_missing_value(std::string_view text);

/// Whether `text` is like 2016-10-21, 21/10/2016 or 14:30, perhaps with more after it.
bool is_date_or_time(std::string_view text);

/// Why `text` can't be a matrix value.
std::string value_problem(std::string_view text);

/// What a cell seems to be meant as. A `Number` may still be unreadable, like "12%".
enum class CellKind { Number, Missing, Text };
CellKind cell_kind(std::string_view text);

/// "np.float64(0.5)", as NetworkX writes NumPy's numbers, gives "0.5". Other text stays.
std::string_view without_numpy_type(std::string_view text);

}  // namespace symnmf::io::text
