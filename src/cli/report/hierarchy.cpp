#include "report/hierarchy.hpp"

#include <algorithm>
#include <numeric>

#include "report/chart.hpp"
#include "report/markup.hpp"

namespace symnmf::cli::report {
namespace {

using Level = Hierarchy::Level;

/// Widths in the icicle, as shares of all rows. The plot is 450 pixels wide.
constexpr double kGapShare = 1.0 / 450;
constexpr double kVisibleShare = 3.0 / 450;
constexpr double kShareOfDigit = 9.0 / 450;
/// More bands are too low for text.
constexpr Index kMostLabelledLevels = 16;

/// One cluster's rows in the icicle, or those of neighbours that are too small to tell apart.
struct Span {
  Index begin;
  Index end;
  Index cluster;  ///< −1 for several.
};

/// Where each cluster begins: within its parent, the largest first. Those with no parent follow all
/// of the level before. `order` is set to the clusters from left to right.
std::vector<Index> lay_out(const Level& level, const std::vector<Index>& parent_begins,
                           Index orphans_begin, std::vector<Index>& order) {
  const auto room_of = [&](Index c) {
    return level.parents[c] == kNoLabel ? orphans_begin : parent_begins[level.parents[c]];
  };
  order.resize(level.sizes.size());
  std::iota(order.begin(), order.end(), 0);
  std::erase_if(order, [&](Index c) { return level.sizes[c] == 0; });
  std::ranges::sort(order, {}, [&](Index c) { return std::tuple(room_of(c), -level.sizes[c], c); });
  std::vector<Index> begins(level.sizes.size());
  Index next = 0;
  for (const Index c : order) {
    begins[c] = std::max(next, room_of(c));
    next = begins[c] + level.sizes[c];
  }
  return begins;
}

/// The spans of each level. Small clusters join unless a visible border above lies between them, so
/// the number of spans is bounded by the plot's width.
std::vector<std::vector<Span>> spans_of(const Hierarchy& hierarchy) {
  const double visible = kVisibleShare * static_cast<double>(hierarchy.rows);
  std::vector<std::vector<Span>> bands{{}};
  std::vector<Index> begins;
  std::vector<Index> order;
  for (const Level& level : hierarchy.levels) {
    const std::vector<Span>& above = bands.back();
    begins = lay_out(level, begins, above.empty() ? 0 : above.back().end, order);
    std::vector<Span> spans;
    for (const Index c : order) {
      const Span span{begins[c], begins[c] + level.sizes[c],
                      static_cast<double>(level.sizes[c]) < visible ? kNoLabel : c};
      const bool joins = span.cluster == kNoLabel && !spans.empty() &&
                         spans.back().cluster == kNoLabel &&
                         !std::ranges::binary_search(above, span.begin, {}, &Span::begin);
      if (joins) {
        spans.back().end = span.end;
      } else {
        spans.push_back(span);
      }
    }
    bands.push_back(std::move(spans));
  }
  bands.erase(bands.begin());
  return bands;
}

std::vector<Index> ascending_sizes(const Level& level) {
  std::vector<Index> sizes = level.sizes;
  std::erase(sizes, 0);
  std::ranges::sort(sizes);
  return sizes;
}

}  // namespace

std::vector<Index> Hierarchy::ancestors(Index cluster) const {
  std::vector<Index> found;
  for (Index l = chosen; l > 0 && cluster < std::ssize(levels[l].parents); --l) {
    cluster = levels[l].parents[cluster];
    if (cluster == kNoLabel) break;
    found.insert(found.begin(), cluster);
  }
  return found;
}

Hierarchy read_hierarchy(const StoredResult& result, const std::vector<Index>& labels) {
  const Levels stored = read_result_levels(result.path);
  Hierarchy hierarchy{result.n, {}};
  if (stored.empty()) return hierarchy;
  const double chosen = result.number("level").value_or(-1);
  if (!(chosen >= 0 && chosen < static_cast<double>(stored.size())) ||
      !std::ranges::equal(stored[static_cast<Index>(chosen)], labels)) {
    throw InputError(
        result.path +
        ": it is damaged: its 'level' names no column of its 'levels' that is its labels");
  }
  hierarchy.chosen = static_cast<Index>(chosen);
  for (std::size_t l = 0; l < stored.size(); ++l) {
    const Index count = Index{std::ranges::max(stored[l])} + 1;
    Level level{std::vector<Index>(count), std::vector<Index>(count, kNoLabel)};
    for (Index i = 0; i < result.n; ++i) {
      const Index c = stored[l][i];
      if (c == kNoLabel) continue;
      ++level.sizes[c];
      if (l > 0) level.parents[c] = stored[l - 1][i];
    }
    hierarchy.levels.push_back(std::move(level));
  }
  return hierarchy;
}

std::string icicle_plot(const Hierarchy& hierarchy) {
  struct Palette {
    const char* name;
    const char* single;
    const char* several;
  };
  constexpr Palette kChosen{"the labels", "#E69F00", "#F7E0AE"};
  constexpr Palette kOther{"other levels", "#56B4E9", "#CBE7F7"};
  const Index count = std::ssize(hierarchy.levels);
  const auto n = static_cast<double>(hierarchy.rows);
  Axis downward{"Level", 0.5 - static_cast<double>(count), 0.5, false, {}};
  for (Index l = 0; l < count; l += 1 + count / (kMostLabelledLevels + 1))
    downward.ticks.push_back({-static_cast<double>(l), std::to_string(l)});
  Chart chart("The hierarchy: each cluster lies below its parent",
              rows_axis("Rows, sorted by cluster", n), downward);

  const std::vector<std::vector<Span>> bands = spans_of(hierarchy);
  bool has_small = false;
  for (Index l = 0; l < count; ++l) {
    const auto y = -static_cast<double>(l);
    const Palette& palette = l == hierarchy.chosen ? kChosen : kOther;
    std::string singles;
    std::string groups;
    for (const auto& [begin, end, cluster] : bands[l]) {
      const auto left = static_cast<double>(begin);
      const double right = std::max(left, static_cast<double>(end) - kGapShare * n);
      (cluster == kNoLabel ? groups : singles) += chart.area({left, y + 0.47}, {right, y - 0.47});
    }
    has_small |= !groups.empty();
    chart.fill(groups, palette.several);
    chart.fill(singles, palette.single);
    for (const auto& [begin, end, cluster] : bands[l]) {
      const std::string name = std::to_string(cluster);
      const double needed = kShareOfDigit * n * static_cast<double>(name.size() + 1);
      if (cluster != kNoLabel && count <= kMostLabelledLevels &&
          static_cast<double>(end - begin) > needed)
        chart.label({static_cast<double>(begin + end) / 2, y}, name);
    }
  }
  for (const Palette& palette : {kChosen, kOther}) {
    chart.add_key(palette.name, palette.single);
    if (has_small) chart.add_key("runs of small clusters", palette.several);
  }
  return chart.svg();
}

std::string table_of_levels(const Hierarchy& hierarchy) {
  Cells cells{{"Level", "Clusters", "Largest", "Median", "Smallest", "Unassigned rows"}};
  for (Index l = 0; l < std::ssize(hierarchy.levels); ++l) {
    const std::vector<Index> sizes = ascending_sizes(hierarchy.levels[l]);
    const auto size_at = [&](std::size_t k) {
      return sizes.empty() ? "" : std::to_string(sizes[k]);
    };
    cells.push_back({std::to_string(l) + (l == hierarchy.chosen ? " (the labels)" : ""),
                     std::to_string(sizes.size()), size_at(sizes.size() - 1),
                     size_at(sizes.size() / 2), size_at(0),
                     std::to_string(hierarchy.rows - std::reduce(sizes.begin(), sizes.end()))});
  }
  return html_table(cells);
}

}  // namespace symnmf::cli::report
