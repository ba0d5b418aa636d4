#pragma once

#include <compare>
#include <span>
#include <vector>

#include "comm/communicator.hpp"
#include "matrix/row_pairs.hpp"
#include "matrix/table.hpp"

namespace symnmf {

/// `Cosine` needs rows of unit length, or zero.
enum class Metric { Euclidean, Cosine };

/// Ordered by distance, and by index among equals.
struct Neighbor {
  double distance;  ///< The squared distance, or minus the cosine.
  Index index;

  // NOLINTNEXTLINE(modernize-use-nullptr): it mistakes the 0 of the generated comparison.
  auto operator<=>(const Neighbor&) const = default;
};

/// The nearest other samples of each local one.
struct Neighbors {
  Index count = 0;
  std::vector<Neighbor> lists;
  /// Euclidean only: the squared distance to the nearest sample that differs; infinite if none
  /// does.
  std::vector<double> nearest_distinct;

  /// Nearest first.
  std::span<const Neighbor> of(Index i) const { return std::span(lists).subspan(i * count, count); }
};

/// An exact search, for 1 ≤ `count` < n. Collective.
Neighbors nearest_neighbors(const Communicator& comm, const Table& A, Metric metric, Index count,
                            const Pass& pass);

}  // namespace symnmf
