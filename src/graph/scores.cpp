#include "graph/scores.hpp"

#include <algorithm>
#include <cmath>
#include <map>
#include <utility>
#include <vector>

#include "comm/mail.hpp"
#include "graph/matching.hpp"

namespace symnmf {
namespace {

/// How many rows each pair of groups shares. Its rows are the grouping with fewer groups.
struct Contingency {
  std::vector<Gains> shared;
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
    table.total += table.shared[groups[side]].emplace_back(groups[1 - side], rows).second;
  return table;
}

Index matched_rows(const Contingency& table) {
  const std::vector<Index> columns = best_matching(table.shared, std::ssize(table.column_sums));
  Index sum = 0;
  for (std::size_t i = 0; i < columns.size(); ++i) {
    for (const auto& [column, rows] : table.shared[i]) sum += column == columns[i] ? rows : 0;
  }
  return sum;
}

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
      scores = {static_cast<double>(matched_rows(table)) / static_cast<double>(table.total),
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
