#include "graph/matching.hpp"

#include <limits>
#include <queue>
#include <tuple>

namespace symnmf {
namespace {

/// A pair costs minus its gain. Each row is added along a shortest augmenting path, which
/// Dijkstra's method finds. A row may also stay unmatched, in a spare column of its own.
class Matching {
 public:
  Matching(const std::vector<Gains>& rows, Index columns)
      : rows_(rows),
        first_spare_(columns),
        row_price_(rows.size()),
        column_of_(rows.size(), kFree),
        columns_(columns + rows.size()) {
    for (Index row = 0; row < std::ssize(rows); ++row) add(row);
  }

  std::vector<Index> columns() && { return std::move(column_of_); }

 private:
  static constexpr Index kFree = -1;
  static constexpr Index kFar = std::numeric_limits<Index>::max();

  struct Column {
    Index row = kFree;
    Index price = 0;
    Index distance = kFar;
    Index reached_from = kFree;
  };

  void add(Index row) {
    // Of equally near columns a free one comes first, and ends the search.
    using Step = std::tuple<Index, bool, Index>;
    std::priority_queue<Step, std::vector<Step>, std::greater<>> steps;
    std::vector<Index> reached;
    const auto leave_row = [&](Index i, Index distance) {
      const auto reach = [&](Index j, Index gain) {
        Column& column = columns_[j];
        const Index through = distance - gain - row_price_[i] - column.price;
        if (through >= column.distance) return;
        if (column.distance == kFar) reached.push_back(j);
        column.distance = through;
        column.reached_from = i;
        steps.emplace(through, column.row != kFree, j);
      };
      for (const auto& [j, gain] : rows_[i]) reach(j, gain);
      reach(first_spare_ + i, 0);
    };
    leave_row(row, 0);
    while (std::get<bool>(steps.top())) {
      const auto [distance, is_taken, j] = steps.top();
      steps.pop();
      if (distance == columns_[j].distance) leave_row(columns_[j].row, distance);
    }
    auto [length, is_taken, last] = steps.top();
    row_price_[row] += length;
    for (const Index j : reached) {
      const Index nearer = length - std::exchange(columns_[j].distance, kFar);
      if (nearer <= 0) continue;
      row_price_[columns_[j].row] += nearer;
      columns_[j].price -= nearer;
    }
    while (last != kFree) {
      const Index i = columns_[last].row = columns_[last].reached_from;
      last = std::exchange(column_of_[i], last);
    }
  }

  const std::vector<Gains>& rows_;
  Index first_spare_;
  std::vector<Index> row_price_;
  std::vector<Index> column_of_;
  std::vector<Column> columns_;
};

}  // namespace

std::vector<Index> best_matching(const std::vector<Gains>& rows, Index columns) {
  return Matching(rows, columns).columns();
}

}  // namespace symnmf
