#include <algorithm>
#include <cmath>
#include <limits>
#include <map>
#include <vector>

#include "symnmf/labels.hpp"

namespace symnmf {
namespace {

/// How many rows each pair of groups shares. Its rows are the grouping with fewer groups.
struct Contingency {
  std::vector<std::map<Index, Index>> shared;
  std::vector<Index> row_sums;
  std::vector<Index> column_sums;
  Index total = 0;
};

/// Renames the groups 0, 1, …, and returns their sizes.
std::vector<Index> renumber(std::vector<Index>& groups) {
  std::map<Index, Index> numbers;
  for (Index& group : groups) group = numbers.try_emplace(group, numbers.size()).first->second;
  std::vector<Index> sizes(numbers.size(), 0);
  for (const Index group : groups) ++sizes[group];
  return sizes;
}

Contingency tabulate(std::vector<Index> a, std::vector<Index> b) {
  Contingency table{{}, renumber(a), renumber(b), std::ssize(a)};
  if (table.row_sums.size() > table.column_sums.size()) {
    std::swap(a, b);
    std::swap(table.row_sums, table.column_sums);
  }
  table.shared.resize(table.row_sums.size());
  for (Index i = 0; i < table.total; ++i) ++table.shared[a[i]][b[i]];
  return table;
}

/// The Hungarian method: matches one more row at a time along a shortest augmenting path, with
/// the cost of a pair being minus its shared rows.
class Matching {
 public:
  explicit Matching(const Contingency& table)
      : table_(table),
        columns_(std::ssize(table.column_sums)),
        row_price_(table.shared.size(), 0),
        column_price_(columns_ + 1, 0),
        row_of_(columns_ + 1, kFree) {
    for (Index row = 0; row < std::ssize(table.shared); ++row) add(row);
  }

  Index matched_rows() const {
    Index sum = 0;
    for (Index j = 0; j < columns_; ++j) sum += row_of_[j] == kFree ? 0 : shared(row_of_[j], j);
    return sum;
  }

 private:
  static constexpr Index kFree = -1;
  static constexpr Index kFar = std::numeric_limits<Index>::max();

  Index shared(Index i, Index j) const {
    const auto cell = table_.shared[i].find(j);
    return cell == table_.shared[i].end() ? 0 : cell->second;
  }

  void add(Index row) {
    std::vector<Index> slack(columns_ + 1, kFar);
    std::vector<Index> previous(columns_ + 1, kFree);
    std::vector<bool> reached(columns_ + 1, false);
    Index column = columns_;  // A spare column, from which the path sets out.
    row_of_[column] = row;
    while (row_of_[column] != kFree) {
      reached[column] = true;
      const Index i = row_of_[column];
      Index nearest = kFree;
      for (Index j = 0; j < columns_; ++j) {
        if (reached[j]) continue;
        const Index reduced_cost = -shared(i, j) - row_price_[i] - column_price_[j];
        if (reduced_cost < slack[j]) {
          slack[j] = reduced_cost;
          previous[j] = column;
        }
        if (nearest == kFree || slack[j] < slack[nearest]) nearest = j;
      }
      reprice(slack[nearest], reached, slack);
      column = nearest;
    }
    for (; column != columns_; column = previous[column]) {
      row_of_[column] = row_of_[previous[column]];
    }
  }

  void reprice(Index step, const std::vector<bool>& reached, std::vector<Index>& slack) {
    for (Index j = 0; j <= columns_; ++j) {
      if (reached[j]) {
        row_price_[row_of_[j]] += step;
        column_price_[j] -= step;
      } else {
        slack[j] -= step;
      }
    }
  }

  const Contingency& table_;
  Index columns_;
  std::vector<Index> row_price_;
  std::vector<Index> column_price_;
  std::vector<Index> row_of_;
};

std::vector<Index> cells(const Contingency& table) {
  std::vector<Index> counts;
  for (const auto& row : table.shared) {
    for (const auto& cell : row) counts.push_back(cell.second);
  }
  return counts;
}

double entropy(const std::vector<Index>& sizes, Index total) {
  double sum = 0;
  for (const Index size : sizes) {
    const double share = static_cast<double>(size) / static_cast<double>(total);
    sum -= share * std::log(share);
  }
  return sum;
}

double normalized_mutual_information(const Contingency& table) {
  const double apart =
      entropy(table.row_sums, table.total) + entropy(table.column_sums, table.total);
  if (apart == 0) return 1;
  return std::clamp(2 * (apart - entropy(cells(table), table.total)) / apart, 0.0, 1.0);
}

double pairs_within(const std::vector<Index>& sizes) {
  Index sum = 0;
  for (const Index size : sizes) sum += size * (size - 1) / 2;
  return static_cast<double>(sum);
}

double adjusted_rand_index(const Contingency& table) {
  const double both = pairs_within(cells(table));
  const double a = pairs_within(table.row_sums);
  const double b = pairs_within(table.column_sums);
  if (both == a && both == b) return 1;
  const double by_chance = a * b / pairs_within({table.total});
  return (both - by_chance) / ((a + b) / 2 - by_chance);
}

}  // namespace

Scores score(std::span<const Index> labels, std::span<const Index> classes) {
  std::vector<Index> found;
  std::vector<Index> known;
  for (std::size_t i = 0; i < labels.size(); ++i) {
    if (classes[i] == kNoLabel) continue;
    found.push_back(labels[i]);
    known.push_back(classes[i]);
  }
  if (known.empty()) return {};
  const Contingency table = tabulate(std::move(found), std::move(known));
  return {static_cast<double>(Matching(table).matched_rows()) / static_cast<double>(table.total),
          normalized_mutual_information(table), adjusted_rand_index(table), table.total};
}

}  // namespace symnmf
