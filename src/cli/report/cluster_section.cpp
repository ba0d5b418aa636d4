#include <fmt/format.h>

#include <algorithm>
#include <cmath>
#include <numeric>

#include "report/hierarchy.hpp"
#include "report/markup.hpp"
#include "report/plots.hpp"
#include "symnmf/text.hpp"

namespace symnmf::cli::report {
namespace {

constexpr Index kMostListed = 30;
constexpr std::size_t kLongestName = 60;
/// Beyond this, the picture of a clustering's X is a bare diagonal, and its rows are long to read.
constexpr Index kMostColumnsToShow = 200;

std::vector<Index> largest_clusters(const std::vector<Index>& sizes) {
  std::vector<Index> order(sizes.size());
  std::iota(order.begin(), order.end(), 0);
  std::ranges::stable_sort(order, std::greater(), [&](Index c) { return sizes[c]; });
  order.resize(std::min(std::ssize(order), kMostListed));
  return order;
}

std::string markers_of(const ClusterReport& report, Index cluster) {
  // A feature that differs by fewer deviations marks nothing.
  constexpr double kLeastScore = 0.3;
  std::vector<std::string> features;
  for (Index k = cluster * ClusterReport::kMarkers; k < (cluster + 1) * ClusterReport::kMarkers;
       ++k) {
    if (std::abs(report.marker_scores[k]) < kLeastScore) continue;
    features.push_back(fmt::format("{} ({:+.1f})", shortened(report.markers[k], kLongestName),
                                   report.marker_scores[k]));
  }
  return join(features, ", ");
}

std::string table_of_clusters(const ClusterReport& report, const std::vector<Index>& sizes,
                              const Hierarchy& hierarchy) {
  const bool has_parents = hierarchy.chosen > 0;
  const bool has_parts = hierarchy.chosen + 1 < std::ssize(hierarchy.levels);
  Cells cells{{"Cluster", "Rows", "Conductance"}};
  if (has_parents) cells[0].emplace_back("Within, from level 0");
  if (has_parts) cells[0].emplace_back("Parts at the next level");
  cells[0].emplace_back("Most central members");
  if (!report.markers.empty()) cells[0].emplace_back("Marked by (deviations from the rest)");
  for (const Index c : largest_clusters(sizes)) {
    std::vector<std::string> row{std::to_string(c), std::to_string(sizes[c]),
                                 rounded(report.conductance[c], 3)};
    if (has_parents) row.push_back(fmt::to_string(fmt::join(hierarchy.ancestors(c), " › ")));
    if (has_parts)
      row.push_back(
          std::to_string(std::ranges::count(hierarchy.levels[hierarchy.chosen + 1].parents, c)));
    std::vector<std::string> names = report.central_of(c);
    for (std::string& name : names) name = shortened(name, kLongestName);
    row.push_back(join(names, ", "));
    if (!report.markers.empty()) row.push_back(markers_of(report, c));
    cells.push_back(std::move(row));
  }
  const std::string heading =
      std::ssize(sizes) > kMostListed
          ? fmt::format("The {} largest of {} clusters", kMostListed, sizes.size())
          : "The clusters, from the largest";
  return element("h3", {}, heading) + html_table(cells);
}

}  // namespace

std::string cluster_section(const StoredResult& result) {
  const std::vector<Index> labels = read_result_labels(result.path);
  const ClusterSizes clusters = cluster_sizes(labels, result.rank);
  if (!result.report) return sizes_plot(clusters) + picture_of_x(result, labels, clusters);

  const Hierarchy hierarchy = read_hierarchy(result, labels);
  std::string markup = projection_plot(result.report->projection, result.n, result.rank);
  markup += hierarchy.levels.size() > 1
                ? icicle_plot(hierarchy) + sizes_plot(clusters) + table_of_levels(hierarchy)
                : sizes_plot(clusters);
  markup += table_of_clusters(*result.report, clusters.sizes, hierarchy) +
            (result.report->projection.empty() ? rank_plot(*result.report, result.rank) : "") +
            picture_of_m(result.report->picture, result.n);
  if (result.rank <= kMostColumnsToShow) markup += picture_of_x(result, labels, clusters);
  return markup;
}

}  // namespace symnmf::cli::report
