#include "similarity/point_tree.hpp"

#include <numeric>

namespace symnmf {

PointTree::PointTree(const DenseRows& points, Index copies)
    : columns_(points.columns()),
      nodes_{{0, points.rows()}},
      rows_(points.rows()),
      values_(points.rows() * columns_ + kLeafRows) {
  std::iota(rows_.begin(), rows_.end(), 0);
  split(points, 0, copies);
  for (Index k = 0; k < points.rows(); ++k) {
    for (Index c = 0; c < columns_; ++c) values_[c * points.rows() + k] = points.get(rows_[k], c);
  }
}

void PointTree::split(const DenseRows& points, Index place, Index copies) {
  const auto first = rows_.begin() + nodes_[place].begin;
  const auto last = rows_.begin() + nodes_[place].end;
  boxes_.resize(2 * columns_ * nodes_.size());
  double* low = &boxes_[2 * columns_ * place];
  double* high = low + columns_;
  points.read(*first, 0, std::span(low, columns_));
  std::copy_n(low, columns_, high);
  Index axis = 0;
  for (Index c = 0; c < columns_; ++c) {
    for (auto row = first; row != last; ++row) {
      low[c] = std::min(low[c], points.get(*row, c));
      high[c] = std::max(high[c], points.get(*row, c));
    }
    if (high[c] - low[c] > high[axis] - low[axis]) axis = c;
  }
  if (last - first <= kLeafRows) return;
  if (high[axis] == low[axis]) {
    std::sort(first, last);
    nodes_[place].end = std::min(nodes_[place].end, nodes_[place].begin + copies);
    return;
  }
  // Rows with the median's value stay together, so that copies end in one leaf.
  const auto value = [&](std::int32_t row) { return points.get(row, axis); };
  auto middle = first + (last - first) / 2;
  std::ranges::nth_element(first, middle, last, {}, value);
  const double median = value(*middle);
  const auto equal = std::partition(first, middle, [&](auto row) { return value(row) < median; });
  const auto above = std::partition(middle, last, [&](auto row) { return value(row) == median; });
  middle = equal == first || (above != last && above - middle < middle - equal) ? above : equal;

  const Index children = nodes_[place].children = std::ssize(nodes_);
  nodes_.push_back({first - rows_.begin(), middle - rows_.begin()});
  nodes_.push_back({middle - rows_.begin(), last - rows_.begin()});
  split(points, children, copies);
  split(points, children + 1, copies);
}

}  // namespace symnmf
