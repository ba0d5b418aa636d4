#pragma once

#include <string>
#include <vector>

#include "symnmf/types.hpp"

namespace symnmf {

/// Where the rows of a reordered graph stood at first.
struct RowOrder {
  /// Each row's number in the first input; empty if the rows were never reordered.
  std::vector<Index> original_rows;
  bool ids_are_numbers = false;  ///< That input had no names, so the ids are these numbers.
};

/// values[rows[0]], values[rows[1]], …; `values` as they are if either list is empty.
template <class T>
std::vector<T> in_order_of(const std::vector<Index>& rows, std::vector<T> values) {
  if (rows.empty() || values.empty()) return values;
  std::vector<T> taken;
  taken.reserve(rows.size());
  for (const Index row : rows) taken.push_back(std::move(values[row]));
  return taken;
}

/// "0", "1", … for `count` rows.
inline std::vector<std::string> row_numbers(Index count) {
  std::vector<std::string> numbers(count);
  for (Index i = 0; i < count; ++i) numbers[i] = std::to_string(i);
  return numbers;
}

}  // namespace symnmf
