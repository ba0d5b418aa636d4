#pragma once

#include <vector>

#include "matrix/name_list.hpp"

namespace symnmf {

/// What is known of a table's rows. Each list is empty, or has an item for every row. The processes
/// hold its blocks in order, but it may be cut anywhere, whatever their rows.
struct RowFacts {
  NameList ids{};
  std::vector<Index> classes{};
  /// Of a reordered graph: each row's number in the first input. The root process has all.
  std::vector<Index> original_rows{};
  bool ids_are_numbers = false;  ///< That input had no names, so the ids are these numbers.

  /// Collective.
  NameList ids_or_numbers(const Communicator& comm, const Partition& rows) const {
    return ids.has_any(comm) ? ids.recut(comm, rows)
                             : row_numbers(rows.begin(comm.process()), rows.end(comm.process()));
  }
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

}  // namespace symnmf
