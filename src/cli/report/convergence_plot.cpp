#include <fmt/core.h>

#include <algorithm>
#include <cmath>

#include "report/chart.hpp"
#include "report/plots.hpp"

namespace symnmf::cli::report {
namespace {

using Points = std::vector<Point>;

/// Values that spread over more than this factor get a logarithmic axis.
constexpr double kWideRatio = 20;

Points history_of(const StoredResult& result, const ReportOptions& options) {
  Points points;
  for (const Measures& measures : result.history) {
    const Point point{
        options.x == PlotX::Sweeps ? static_cast<double>(measures.sweep) : measures.seconds,
        options.y == PlotY::Error ? 100 * measures.relative_error : measures.optimality_gap};
    if (std::isfinite(point.x) && std::isfinite(point.y)) points.push_back(point);
  }
  if (points.empty()) throw InputError(result.path + " has no history to plot");
  std::stable_sort(points.begin(), points.end(), [](Point a, Point b) { return a.x < b.x; });
  return points;
}

/// Linear between points. A run that has ended keeps its last value.
double value_at(const Points& run, double x) {
  const auto after = std::ranges::upper_bound(run, x, {}, &Point::x);
  if (after == run.begin()) return run.front().y;
  if (after == run.end()) return run.back().y;
  const Point before = after[-1];
  return std::lerp(before.y, after->y, (x - before.x) / (after->x - before.x));
}

Points mean_of(const std::vector<Points>& runs) {
  Points mean;
  for (const Points& run : runs) mean.insert(mean.end(), run.begin(), run.end());
  std::ranges::sort(mean, {}, &Point::x);
  mean.erase(std::unique(mean.begin(), mean.end(), [](Point a, Point b) { return a.x == b.x; }),
             mean.end());
  for (Point& point : mean) {
    point.y = 0;
    for (const Points& run : runs) {
      point.y += value_at(run, point.x) / static_cast<double>(runs.size());
    }
  }
  return mean;
}

std::vector<Curve> curves_of(const std::vector<StoredResult>& results,
                             const std::vector<std::string>& names, const ReportOptions& options) {
  std::vector<Curve> curves;
  for (std::size_t k = 0; k < results.size(); ++k) {
    if (!options.average) {
      curves.push_back({names[k], history_of(results[k], options)});
    } else if (std::ranges::find(names, names[k]) == names.begin() + k) {
      std::vector<Points> runs;
      for (std::size_t other = k; other < results.size(); ++other) {
        if (names[other] == names[k]) runs.push_back(history_of(results[other], options));
      }
      const std::string note = runs.size() > 1 ? fmt::format(" (mean of {})", runs.size()) : "";
      curves.push_back({names[k] + note, mean_of(runs)});
    }
  }
  return curves;
}

struct Range {
  double low = HUGE_VAL;
  double least_positive = HUGE_VAL;
  double high = 0;
};

Range range_of(const std::vector<Curve>& curves, double Point::*coordinate) {
  Range range;
  for (const Curve& curve : curves) {
    for (const Point& point : curve.points) {
      const double value = point.*coordinate;
      range.low = std::min(range.low, value);
      range.high = std::max(range.high, value);
      if (value > 0) range.least_positive = std::min(range.least_positive, value);
    }
  }
  return range;
}

/// Logarithmic if a linear axis would squeeze the shortest run into its first twentieth.
Axis horizontal_axis(const std::vector<Curve>& curves, PlotX x) {
  const Range range = range_of(curves, &Point::x);
  const char* title = x == PlotX::Sweeps ? "Sweeps" : "Time (s)";
  const auto is_squeezed = [&](const Curve& curve) {
    return curve.points.back().x > 0 && kWideRatio * curve.points.back().x < range.high;
  };
  if (std::ranges::any_of(curves, is_squeezed)) {
    return decade_axis(title, range.least_positive, range.high);
  }
  return x == PlotX::Sweeps ? counting_axis(title, range.high) : linear_axis(title, 0, range.high);
}

Axis vertical_axis(const std::vector<Curve>& curves, PlotY y) {
  const Range range = range_of(curves, &Point::y);
  const char* title = y == PlotY::Error ? "Relative error (%)" : "Optimality gap";
  return range.high > kWideRatio * range.least_positive
             ? decade_axis(title, range.least_positive, range.high)
             : linear_axis(title, range.low, range.high);
}

}  // namespace

std::string convergence_plot(const std::vector<StoredResult>& results,
                             const std::vector<std::string>& names, const ReportOptions& options) {
  const std::vector<Curve> curves = curves_of(results, names, options);
  const std::string title =
      std::string(options.y == PlotY::Error ? "Relative error" : "Optimality gap") +
      (options.x == PlotX::Sweeps ? " against sweeps" : " against time");
  Chart chart(options.title.empty() ? title : options.title, horizontal_axis(curves, options.x),
              vertical_axis(curves, options.y));
  for (const Curve& curve : curves) chart.draw(curve);
  return chart.svg();
}

}  // namespace symnmf::cli::report
