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

std::string ranked_sizes_plot(const std::string& title, std::vector<Index> sizes) {
  std::ranges::sort(sizes, std::greater());
  Curve curve{"", {}};
  for (std::size_t k = 0; k < sizes.size() && sizes[k] > 0; ++k)
    curve.points.push_back({static_cast<double>(k + 1), static_cast<double>(sizes[k])});
  curve.label = counted(std::ssize(curve.points), "cluster");
  const Point last = curve.points.empty() ? Point{1, 1} : curve.points.back();
  Chart chart(title, decade_axis("Clusters, from the largest", 1, last.x),
              decade_axis("Rows", last.y, std::max(last.y, static_cast<double>(sizes[0]))));
  chart.draw(curve);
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
  Axis axis = rows_axis("Rows, sorted by cluster", n);
  for (Tick& tick : axis.ticks) tick.value = -tick.value;
  axis.low = -n;
  axis.high = 0;
  return axis;
}

}  // namespace

std::string sizes_plot(const ClusterSizes& clusters) {
  const std::string note =
      clusters.unassigned > 0 ? " (" + counted(clusters.unassigned, "row") + " unassigned)" : "";
  if (std::ssize(clusters.sizes) > kMostColumns)
    return ranked_sizes_plot("Cluster sizes" + note, clusters.sizes);
  Chart chart("Cluster sizes" + note, index_axis("Cluster", std::ssize(clusters.sizes)),
              counting_axis("Rows", static_cast<double>(std::ranges::max(clusters.sizes))));
  std::string bars;
  for (std::size_t j = 0; j < clusters.sizes.size(); ++j) {
    bars += chart.area({j - 0.4, 0}, {j + 0.4, static_cast<double>(clusters.sizes[j])});
  }
  chart.fill(bars, kColours[0]);
  return chart.svg();
}

std::string picture_of_x(const StoredResult& result, const std::vector<Index>& labels,
                         const ClusterSizes& clusters) {
  const Index r = result.rank;
  const RowMatrix X = read_result_rows(result.path, sample_rows(labels, clusters));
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

/// The shades follow the root of a cell's mean, so that large, sparse clusters show too.
std::string picture_of_m(const std::vector<double>& means, Index rows) {
  const auto cells = static_cast<Index>(std::sqrt(static_cast<double>(means.size())));
  const double darkest = means.empty() ? 0 : std::ranges::max(means);
  if (!(darkest > 0 && std::isfinite(darkest))) return "";
  const auto n = static_cast<double>(rows);
  const double side = n / static_cast<double>(cells);
  Chart chart("M, sorted by cluster: the mean entry of each cell",
              rows_axis("Columns, in the same order", n), rows_downward(n));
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
  constexpr double kWidestLinearRange = 30;
  // Releases that chose by modularity have no savings.
  const bool has_savings = !report.rank_savings.empty();
  const std::vector<double>& values = has_savings ? report.rank_savings : report.rank_scores;
  Curve scores{"candidates", {}};
  for (std::size_t k = 0; k < values.size(); ++k) {
    if (std::isfinite(values[k]) && report.ranks_tried[k] > 0)
      scores.points.push_back({static_cast<double>(report.ranks_tried[k]), values[k]});
  }
  if (scores.points.empty()) return "";
  const auto [low, high] = std::ranges::minmax(scores.points, {}, &Point::y);
  const auto [first, last] = std::ranges::minmax(scores.points, {}, &Point::x);
  Chart chart(
      "The score of each r that was tried",
      last.x > kWidestLinearRange * first.x ? decade_axis("r", first.x, last.x)
                                            : counting_axis("r", last.x),
      linear_axis(has_savings ? "Description length saved (nats)" : "Modularity", low.y, high.y));
  chart.draw(scores);
  const auto r = static_cast<double>(chosen);
  chart.draw({fmt::format("chosen: {}", chosen), {{r, low.y}, {r, high.y}}, true});
  return chart.svg();
}

}  // namespace symnmf::cli::report
