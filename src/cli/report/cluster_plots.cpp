#include <fmt/core.h>

#include <algorithm>
#include <cmath>
#include <numeric>

#include "report/chart.hpp"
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

std::string picture_of_x(const StoredResult& result, const std::vector<Index>& rows) {
  const Index r = result.rank;
  const RowMatrix X = read_result_rows(result.path, rows);
  const Index group = (r + kMostColumns - 1) / kMostColumns;
  // Rows run downward, as in a matrix, so they are drawn at negative heights.
  const auto n = static_cast<double>(result.n);
  Axis downward = counting_axis("Rows, sorted by cluster", n);
  std::erase_if(downward.ticks, [&](const Tick& tick) { return tick.value > n; });
  for (Tick& tick : downward.ticks) tick.value = -tick.value;
  downward.low = -n;
  downward.high = 0;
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
  return sizes_plot(clusters) + picture_of_x(result, sample_rows(labels, clusters));
}

}  // namespace symnmf::cli::report
