#pragma once

#include "comm/route.hpp"
#include "matrix/table.hpp"

namespace symnmf {

/// What clustering needs to know of samples, beside their neighbour graph. It has the graph's row
/// blocks.
struct SampleSpace {
  Table points{};  ///< The features or, if those are many or sparse, their principal components.
  std::vector<std::int32_t> first_copy{};  ///< For each own row, the first that equals it.
  std::vector<std::int32_t> copies{};      ///< For each own row, how many have it as their first.
  Index distinct = 0;
  bool skips_copies = false;      ///< If so, the later copies have no edges.
  std::vector<double> spacing{};  ///< The mean distance to the neighbours.
  double dimension = 0;           ///< In which the samples spread locally.

  /// If the columns have names: some rows, before any principal components, and which they are.
  Table drawn{};
  std::vector<std::int32_t> drawn_rows{};

  /// Makes `rows` the own ones in the lists that have a value for each. Collective.
  void fetch_lists(const Communicator& comm, const Partition& owners,
                   const std::vector<std::int32_t>& rows) {
    first_copy = fetch_values(comm, owners, first_copy, rows);
    copies = fetch_values(comm, owners, copies, rows);
    spacing = fetch_values(comm, owners, spacing, rows);
  }
};

}  // namespace symnmf
