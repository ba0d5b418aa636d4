#include "graph/scores.hpp"

#include <algorithm>
#include <cmath>
#include <limits>
#include <map>
#include <queue>
#include <utility>
#include <vector>

#include "comm/mail.hpp"

namespace symnmf {
namespace {

/// How many rows each pair of groups shares. Its rows are the grouping with fewer groups.
struct Contingency {
  std::vector<std::map<Index, Index>> shared;
  std::vector<Index> row_sums;
  std::vector<Index> column_sums;
  Index total = 0;
};

struct Overlap {
  std::array<Index, 2> groups;
  Index rows;
};

/// Adds up the items of each pair of groups, and sorts them.
std::vector<Overlap> merged(std::vector<Overlap> overlaps) {
  std::ranges::sort(overlaps, {}, &Overlap::groups);
  std::vector<Overlap> sums;
  for (const Overlap& overlap : overlaps) {
    if (sums.empty() || sums.back().groups != overlap.groups) sums.push_back({overlap.groups, 0});
    sums.back().rows += overlap.rows;
  }
  return sums;
}

/// Renames one side's groups 0, 1, …, and returns their sizes.
std::vector<Index> renumber(std::vector<Overlap>& overlaps, int side) {
  std::map<Index, Index> numbers;
  std::vector<Index> sizes;
  for (auto& [groups, rows] : overlaps) {
    groups[side] = numbers.try_emplace(groups[side], numbers.size()).first->second;
    sizes.resize(numbers.size());
    sizes[groups[side]] += rows;
  }
  return sizes;
}

Contingency tabulate(std::vector<Overlap> overlaps) {
  Contingency table{{}, renumber(overlaps, 0), renumber(overlaps, 1)};
  const int side = table.row_sums.size() > table.column_sums.size() ? 1 : 0;
  if (side == 1) std::swap(table.row_sums, table.column_sums);
  table.shared.resize(table.row_sums.size());
  for (const auto& [groups, rows] : overlaps)
    table.total += table.shared[groups[side]][groups[1 - side]] = rows;
  return table;
}

/// The best matching of rows to columns, where a pair costs minus its shared rows. Each row is
/// added along a shortest augmenting path, which Dijkstra's method finds among the nonzero cells. A
/// row may also stay unmatched, in a spare column of its own.
class Matching {
 public:
  explicit Matching(const Contingency& table)
      : table_(table),
        row_price_(table.shared.size()),
        column_of_(table.shared.size(), kFree),
        columns_(table.column_sums.size() + table.shared.size()) {
    for (Index row = 0; row < std::ssize(table.shared); ++row) add(row);
  }

  Index matched_rows() const {
    Index sum = 0;
    for (std::size_t i = 0; i < column_of_.size(); ++i) {
      const auto cell = table_.shared[i].find(column_of_[i]);
      if (cell != table_.shared[i].end()) sum += cell->second;
    }
    return sum;
  }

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
      const auto reach = [&](Index j, Index shared) {
        Column& column = columns_[j];
        const Index through = distance - shared - row_price_[i] - column.price;
        if (through >= column.distance) return;
        if (column.distance == kFar) reached.push_back(j);
        column.distance = through;
        column.reached_from = i;
        steps.emplace(through, column.row != kFree, j);
      };
      for (const auto& [j, shared] : table_.shared[i]) reach(j, shared);
      reach(std::ssize(table_.column_sums) + i, 0);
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

  const Contingency& table_;
  std::vector<Index> row_price_;
  std::vector<Index> column_of_;
  std::vector<Column> columns_;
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

Scores score(const Communicator& comm, std::span<const Index> labels,
             std::span<const Index> classes) {
  Scores scores;
  comm.together([&] {
    std::vector<Overlap> own;
    own.reserve(labels.size());
    for (std::size_t i = 0; i < labels.size(); ++i) {
      if (classes[i] != kNoLabel) own.push_back({{labels[i], classes[i]}, 1});
    }
    Mail<Overlap> mail(comm);
    for (const Overlap& overlap : merged(std::move(own)))
      mail.post(static_cast<int>(std::abs(overlap.groups[0] % comm.processes())), overlap);
    const Contingency table =
        tabulate(merged(comm.concatenate_on_root(merged(std::move(mail).deliver()))));
    if (table.total > 0) {
      scores = {
          static_cast<double>(Matching(table).matched_rows()) / static_cast<double>(table.total),
          normalized_mutual_information(table), adjusted_rand_index(table), table.total};
    }
    comm.broadcast(std::span(&scores, 1));
  });
  return scores;
}

Scores score(std::span<const Index> labels, std::span<const Index> classes) {
  return score(Communicator(), labels, classes);
}

}  // namespace symnmf
