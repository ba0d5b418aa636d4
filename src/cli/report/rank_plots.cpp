#include <fmt/core.h>

#include <algorithm>
#include <cmath>

#include "report/chart.hpp"
#include "report/plots.hpp"

namespace symnmf::cli::report {
namespace {

/// Of the ranks from `least` on.
std::string hidden_error_plot(const std::string& title, const RankScores& scores, Index least,
                              Index chosen) {
  Curve curve{"mean of the folds", {}};
  std::vector<Point> ends;  // Of the bars.
  for (std::size_t k = 0; k < scores.ranks.size(); ++k) {
    const auto r = static_cast<double>(scores.ranks[k]);
    const double error = 100 * scores.errors[k], spread = 100 * scores.standard_errors[k];
    if (scores.ranks[k] < least || !std::isfinite(error + spread)) continue;
    curve.points.push_back({r, error});
    ends.insert(ends.end(), {{r, error - spread}, {r, error + spread}});
  }
  if (ends.empty()) return "";
  const auto [low, high] = std::ranges::minmax(ends, {}, &Point::y);
  const double last = std::ranges::max(ends, {}, &Point::x).x;
  Chart chart(title, counting_axis("r", last),
              linear_axis("Error on hidden pairs (%)", low.y, high.y));
  const double half_width = last / 150;
  std::string bars;
  for (std::size_t k = 0; k < ends.size(); k += 2)
    bars +=
        chart.area({ends[k].x - half_width, ends[k].y}, {ends[k].x + half_width, ends[k + 1].y});
  chart.fill(bars, kColours[5]);
  chart.draw(curve);
  chart.add_key("± a standard error", kColours[5]);
  const auto r = static_cast<double>(chosen);
  chart.draw({fmt::format("chosen: {}", chosen), {{r, low.y}, {r, high.y}}, true});
  return chart.svg();
}

std::string stability_plot(const std::vector<double>& stability) {
  if (stability.empty()) return "";
  Chart chart("Stability of each column", index_axis("Column of X", std::ssize(stability)),
              linear_axis("Agreement of the starts", 0, 1));
  std::string bars;
  for (std::size_t j = 0; j < stability.size(); ++j) {
    if (stability[j] > 0) bars += chart.area({j - 0.4, 0}, {j + 0.4, stability[j]});
  }
  chart.fill(bars, kColours[0]);
  return chart.svg();
}

}  // namespace

std::string rank_and_stability_plots(const StoredResult& result) {
  std::string plots;
  if (const std::optional<RankScores>& scores = result.rank_scores;
      scores && !scores->ranks.empty()) {
    plots = hidden_error_plot("The error of each r that was tried", *scores, 0, result.rank);
    // The first fall is often so steep that it hides the spread.
    if (scores->ranks.front() < result.rank && scores->ranks.back() > result.rank)
      plots +=
          hidden_error_plot("The same, from the chosen r on", *scores, result.rank, result.rank);
  }
  return plots + stability_plot(result.stability);
}

}  // namespace symnmf::cli::report
