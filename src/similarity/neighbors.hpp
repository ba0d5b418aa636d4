#pragma once

#include <compare>
#include <optional>
#include <span>
#include <vector>

#include "comm/communicator.hpp"
#include "matrix/row_pairs.hpp"
#include "matrix/table.hpp"
#include "symnmf/build.hpp"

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

  /// Of an approximate search: the share of the true neighbours that it found, for a sample of
  /// rows.
  std::optional<double> recall{};

  /// Nearest first.
  std::span<const Neighbor> of(Index i) const { return std::span(lists).subspan(i * count, count); }
};

/// Whether the exact search can use a tree, and so takes about n log n time rather than n².
bool suits_tree(const Table& A);

/// For 1 ≤ `count` < n. An approximate search needs dense samples. Collective.
Neighbors nearest_neighbors(const Communicator& comm, const Table& A, Metric metric, Index count,
                            const Pass& pass, NeighborSearch method = NeighborSearch::Exact);

/// The exact search for A's neighbours among the rows of B, which has A's form. Collective.
Neighbors nearest_among(const Communicator& comm, const Table& A, const Table& B, Metric metric,
                        Index count, const Pass& pass);

}  // namespace symnmf
