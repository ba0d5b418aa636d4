#include <fmt/core.h>

#include <algorithm>
#include <cmath>
#include <numeric>

#include "report/chart.hpp"
#include "report/markup.hpp"
#include "report/plots.hpp"
#include "symnmf/labels.hpp"
#include "symnmf/text.hpp"

namespace symnmf::cli::report {
namespace {

/// The picture has about one cell for each pixel at most, whatever the size of X.
constexpr Index kMostRows = 280;
constexpr Index kMostColumns = 90;
constexpr std::array kShades{"#FFFFFF", "#D9E8F5", "#A9CCE6", "#6BA9D3", "#2F7FBA", "#08457E"};

/// An axis with room for a bar at each of 0, 1, …, count − 1.
Axis index_axis(const std::string& title, Index count) {
  const auto last = static_cast<double>(count - 1);
  Axis axis = counting_axis(title, last);
  if (count <= 20) {
    axis.ticks.clear();
    for (Index j = 0; j < count; ++j) {
      axis.ticks.push_back({static_cast<double>(j), std::to_string(j)});
    }
  }
  std::erase_if(axis.ticks, [&](const Tick& tick) { return tick.value > last; });
  axis.low = -0.5;
  axis.high = last + 0.5;
  return axis;
}

std::string sizes_plot(const ClusterSizes& clusters) {
  const std::string note =
      clusters.unassigned > 0 ? " (" + counted(clusters.unassigned, "row") + " unassigned)" : "";
  Chart chart("Cluster sizes" + note, index_axis("Cluster", std::ssize(clusters.sizes)),
              counting_axis("Rows", static_cast<double>(std::ranges::max(clusters.sizes))));
  const double half = std::ssize(clusters.sizes) > kMostColumns ? 0.5 : 0.4;
  std::string bars;
  for (std::size_t j = 0; j < clusters.sizes.size(); ++j) {
    bars += chart.area({j - half, 0}, {j + half, static_cast<double>(clusters.sizes[j])});
  }
  chart.fill(bars, kColours[0]);
  return chart.svg();
}

/// Evenly spaced rows of X in the order of their clusters, with the unassigned ones last.
std::vector<Index> sample_rows(const std::vector<Index>& labels, const ClusterSizes& clusters) {
  std::vector<Index> next(clusters.sizes.size() + 1, 0);
  std::partial_sum(clusters.sizes.begin(), clusters.sizes.end(), next.begin() + 1);
  const Index n = std::ssize(labels);
  std::vector<Index> rows(std::min(n, kMostRows));
  for (Index i = 0; i < n; ++i) {
    const Index place = labels[i] == kNoLabel ? next.back()++ : next[labels[i]]++;
    const Index band = place * std::ssize(rows) / n;
    if ((place + 1) * std::ssize(rows) / n > band) rows[band] = i;
  }
  return rows;
}

/// For each group of `group` columns, the shade of its largest entry against the row's largest.
std::vector<Index> shades_of(std::span<const double> row, Index group) {
  const double largest = std::ranges::max(row);
  std::vector<Index> shades((std::ssize(row) + group - 1) / group, 0);
  for (Index j = 0; j < std::ssize(row); ++j) {
    const double share = row[j] / largest;
    if (share > 0) {
      shades[j / group] = std::max<Index>(shades[j / group],
                                          std::lround(std::min(share, 1.0) * (kShades.size() - 1)));
    }
  }
  return shades;
}

/// Rows run downward, as in a matrix, so they are drawn at negative heights.
Axis rows_downward(double n) {
  Axis axis = counting_axis("Rows, sorted by cluster", n);
  std::erase_if(axis.ticks, [&](const Tick& tick) { return tick.value > n; });
  for (Tick& tick : axis.ticks) tick.value = -tick.value;
  axis.low = -n;
  axis.high = 0;
  return axis;
}

/// The shades follow the root of a cell's mean, so that large, sparse clusters show too.
std::string picture_of_m(const std::vector<double>& means, Index rows) {
  const auto cells = static_cast<Index>(std::sqrt(static_cast<double>(means.size())));
  const double darkest = means.empty() ? 0 : std::ranges::max(means);
  if (!(darkest > 0 && std::isfinite(darkest))) return "";
  const auto n = static_cast<double>(rows);
  const double side = n / static_cast<double>(cells);
  Axis across = index_axis("Columns, in the same order", rows);
  std::tie(across.low, across.high) = std::pair(0, n);
  Chart chart("M, sorted by cluster: the mean entry of each cell", across, rows_downward(n));
  std::array<std::string, kShades.size()> paths;
  for (Index i = 0; i < cells; ++i) {
    for (Index j = 0; j < cells; ++j) {
      const double share = means[i * cells + j] / darkest;
      const Index shade = share > 0 ? std::lround(std::sqrt(share) * (kShades.size() - 1)) : 0;
      if (shade > 0)
        paths[shade] += chart.area({j * side, -i * side}, {(j + 1) * side, -(i + 1) * side});
    }
  }
  for (std::size_t shade = 0; shade < kShades.size(); ++shade) {
    chart.fill(paths[shade], kShades[shade]);
    chart.add_key(rounded(darkest * std::pow(shade / (kShades.size() - 1.0), 2), 2),
                  kShades[shade]);
  }
  return chart.svg();
}

std::string rank_plot(const ClusterReport& report, Index chosen) {
  Curve scores{"modularity, before the last moves", {}};
  for (std::size_t k = 0; k < report.ranks_tried.size(); ++k) {
    if (std::isfinite(report.rank_scores[k]))
      scores.points.push_back({static_cast<double>(report.ranks_tried[k]), report.rank_scores[k]});
  }
  if (scores.points.empty()) return "";
  const auto [low, high] = std::ranges::minmax(scores.points, {}, &Point::y);
  Chart chart("The score of each r that was tried", counting_axis("r", scores.points.back().x),
              linear_axis("Modularity", low.y, high.y));
  chart.draw(scores);
  const auto r = static_cast<double>(chosen);
  chart.draw({fmt::format("chosen: {}", chosen), {{r, low.y}, {r, high.y}}, true});
  return chart.svg();
}

std::string table_of_clusters(const ClusterReport& report, const ClusterSizes& clusters) {
  std::string table;
  const auto add_row = [&](const char* tag, const std::vector<std::string>& cells) {
    std::string row;
    for (const std::string& cell : cells) row += element(tag, {}, escaped(cell));
    table += element("tr", {}, row);
  };
  add_row("th", {"Cluster", "Rows", "Conductance", "Most central members"});
  for (Index c = 0; c < std::ssize(clusters.sizes); ++c) {
    add_row("td", {std::to_string(c), std::to_string(clusters.sizes[c]),
                   rounded(report.conductance[c], 3), join(report.central_of(c), ", ")});
  }
  return element("div", {}, element("table", {}, table));
}

std::string picture_of_x(const StoredResult& result, const std::vector<Index>& rows) {
  const Index r = result.rank;
  const RowMatrix X = read_result_rows(result.path, rows);
  const Index group = (r + kMostColumns - 1) / kMostColumns;
  const auto n = static_cast<double>(result.n);
  const Axis downward = rows_downward(n);
  const std::string note = X.rows() < result.n ? fmt::format(" ({} rows shown)", X.rows()) : "";
  Chart chart("X, each row over its largest entry" + note, index_axis("Column of X", r), downward);

  std::array<std::string, kShades.size()> paths{chart.area({-0.5, 0}, {r - 0.5, -n})};
  const double band = n / static_cast<double>(X.rows());
  for (Index i = 0; i < X.rows(); ++i) {
    const std::vector<Index> shades =
        shades_of({X.data() + i * r, static_cast<std::size_t>(r)}, group);
    for (Index k = 0; k < std::ssize(shades); ++k) {
      if (shades[k] > 0) {
        paths[shades[k]] +=
            chart.area({k * group - 0.5, -i * band}, {(k + 1) * group - 0.5, -(i + 1) * band});
      }
    }
  }
  for (std::size_t shade = 0; shade < kShades.size(); ++shade) {
    chart.fill(paths[shade], kShades[shade]);
    chart.add_key(rounded(shade / (kShades.size() - 1.0)), kShades[shade]);
  }
  return chart.svg();
}

}  // namespace

std::string cluster_plots(const StoredResult& result) {
  const std::vector<Index> labels = read_result_labels(result.path);
  const ClusterSizes clusters = cluster_sizes(labels, result.rank);
  std::string plots = sizes_plot(clusters) + picture_of_x(result, sample_rows(labels, clusters));
  if (const std::optional<ClusterReport>& report = result.report) {
    plots += picture_of_m(report->picture, result.n) + rank_plot(*report, result.rank) +
             table_of_clusters(*report, clusters);
  }
  return plots;
}

}  // namespace symnmf::cli::report
