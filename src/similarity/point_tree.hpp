#pragma once

#include <algorithm>
#include <array>
#include <vector>

#include "matrix/table.hpp"

namespace symnmf {

/// A k-d tree on the rows of a dense table. Of rows that are copies of one another it may keep only
/// the first `copies`, which are all that a search for fewer neighbours can want.
class PointTree {
 public:
  PointTree(const DenseRows& points, Index copies);

  /// Calls `visit(j)` for each row j that may lie within the squared distance `limit()` of `point`,
  /// the nearer ones mostly first. The limit may fall meanwhile.
  template <class Limit, class Visit>
  void search(const double* point, const Limit& limit, const Visit& visit, Index place = 0) const {
    const Node& node = nodes_[place];
    if (node.children == 0) {
      for (Index first = node.begin; first < node.end; first += kLeafRows) {
        std::array<double, kLeafRows> sums{};
        for (Index c = 0; c < columns_; ++c) {
          const double* others = &values_[c * std::ssize(rows_) + first];
          for (Index k = 0; k < kLeafRows; ++k)
            sums[k] += (point[c] - others[k]) * (point[c] - others[k]);
        }
        std::array<Index, kLeafRows> near;
        Index count = 0;
        const double most = limit() / kUnder;
        for (Index k = 0; k < std::min(kLeafRows, node.end - first); ++k) {
          near[count] = k;
          count += sums[k] <= most ? 1 : 0;
        }
        for (Index m = 0; m < count; ++m) visit(rows_[first + near[m]]);
      }
      return;
    }
    const auto bound_of = [&](Index child) {
      return std::pair(bound(point, low(child), low(child) + columns_), child);
    };
    const auto [near, far] = std::minmax({bound_of(node.children), bound_of(node.children + 1)});
    if (near.first <= limit()) search(point, limit, visit, near.second);
    if (far.first <= limit()) search(point, limit, visit, far.second);
  }

  /// All rows, with near ones together.
  const std::vector<std::int32_t>& order() const { return rows_; }

 private:
  static constexpr Index kLeafRows = 16;
  /// Another order of summing may round a squared distance this much lower.
  static constexpr double kUnder = 1 - 1e-13;

  struct Node {
    Index begin, end;
    Index children = 0;  ///< The first of two; 0 for a leaf.
  };

  void split(const DenseRows& points, Index place, Index copies);
  const double* low(Index place) const { return &boxes_[2 * columns_ * place]; }

  /// A little under the squared distance to a box.
  double bound(const double* point, const double* low, const double* high) const {
    double sum = 0;
    for (Index c = 0; c < columns_; ++c) {
      const double gap = point[c] - std::min(std::max(point[c], low[c]), high[c]);
      sum += gap * gap;
    }
    return sum * kUnder;
  }

  Index columns_;
  std::vector<Node> nodes_;
  std::vector<double> boxes_;  ///< Each node's lowest corner, and then its highest.
  std::vector<std::int32_t> rows_;
  std::vector<double> values_;  ///< Of `rows_`, column after column.
};

}  // namespace symnmf
