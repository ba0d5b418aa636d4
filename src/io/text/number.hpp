#pragma once

#include "symnmf/numbers.hpp"

namespace symnmf::io::text {

/// `text`, but spelled plainly if it is a whole number.
inline std::string plain_spelling(std::string_view text) {
  return whole_number(text).value_or(std::string(text));
}

/// Whether `value` is finite, and stays so in `precision`.
bool is_storable(double value, Precision precision);

/// Why `text` can't be a matrix value, and what to do about it.
std::string value_problem(std::string_view text);

/// What a cell seems to be meant as. A `Number` may still be unreadable, like "12%".
enum class CellKind { Number, Missing, Text };
CellKind cell_kind(std::string_view text);

}  // namespace symnmf::io::text
