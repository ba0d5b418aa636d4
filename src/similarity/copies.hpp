#pragma once

// Finding equal rows.

#include <array>
#include <bit>
#include <vector>

#include "comm/communicator.hpp"
#include "kernels/random.hpp"
#include "matrix/table.hpp"

namespace symnmf {

/// 128 bits of a row's nonzeros, which don't depend on how it is stored.
struct RowHash {
  std::array<std::uint64_t, 2> sums{};

  void add(Index column, double value) {
    const std::uint64_t bits = Random(std::bit_cast<std::uint64_t>(value)).bits(column);
    sums = {sums[0] + bits, sums[1] + std::rotl(bits, 29) * (bits | 1)};
  }
};

/// Of each local row.
std::vector<RowHash> hash_rows(const Table& table);

/// For each own row, the first of all rows that have its hash. Collective.
std::vector<std::int32_t> first_copies(const Communicator& comm, const std::vector<RowHash>& own);

/// For each own row, the other rows whose first copy it is. Collective.
std::vector<std::int32_t> count_copies(const Communicator& comm, const Partition& rows,
                                       const std::vector<std::int32_t>& first_copy);

/// The own rows that are their own first copy, counted from `first_row`.
inline std::vector<std::int32_t> first_of_their_kind(const std::vector<std::int32_t>& first_copy,
                                                     Index first_row) {
  std::vector<std::int32_t> rows;
  for (std::int32_t i = 0; i < std::ssize(first_copy); ++i) {
    if (first_copy[i] == first_row + i) rows.push_back(i);
  }
  return rows;
}

}  // namespace symnmf
