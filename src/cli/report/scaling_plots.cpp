#include <fmt/core.h>

#include <algorithm>
#include <cmath>

#include "report/chart.hpp"
#include "report/plots.hpp"
#include "scaling_series.hpp"

namespace symnmf::cli::report {
namespace {

using Series = std::vector<ScalingSeries>;

constexpr const char* kCores = "Cores (processes × threads)";

std::string name_of(const ScalingSeries& series) {
  const StoredResult& first = *series.points.front().result;
  return fmt::format("{}, r = {}{}{}", series.method, first.rank,
                     series.is_weak ? ", weak scaling" : ", n = " + std::to_string(first.n),
                     first.text("precision") == "single" ? ", single" : "");
}

/// Each series is measured against its own first run, which is taken to scale ideally.
double speedup_of(const ScalingPoint& point) {
  return point.efficiency * static_cast<double>(point.cores);
}
double percent_of(const ScalingPoint& point) { return 100 * point.efficiency; }

/// One measure of every series, and its ideal.
struct Comparison {
  Comparison(const Series& all, double (*measure)(const ScalingPoint&)) {
    Curve ideal{"ideal", {}, true};
    for (const ScalingSeries& series : all) {
      Curve& curve = curves.emplace_back(Curve{name_of(series), {}});
      for (const ScalingPoint& point : series.points) {
        const auto cores = static_cast<double>(point.cores);
        curve.points.push_back({cores, measure(point)});
        ideal.points.push_back({cores, measure({.cores = point.cores})});
        low = std::min({low, curve.points.back().y, ideal.points.back().y});
        high = std::max({high, curve.points.back().y, ideal.points.back().y});
      }
    }
    std::ranges::sort(ideal.points, {}, &Point::x);
    cores_axis = doubling_axis(kCores, ideal.points.front().x, ideal.points.back().x);
    curves.insert(curves.begin(), ideal);
  }

  std::string plot(const std::string& title, const Axis& y) const {
    Chart chart(title, cores_axis, y);
    for (const Curve& curve : curves) chart.draw(curve);
    return chart.svg();
  }

  std::vector<Curve> curves;
  Axis cores_axis;
  double low = HUGE_VAL;
  double high = 0;
};

/// "4", or "2×2" for two processes of two threads.
std::string layout_of(const ScalingPoint& point) {
  const auto threads = static_cast<Index>(point.result->number("threads").value_or(1));
  return threads > 1 ? fmt::format("{}×{}", point.cores / threads, threads)
                     : std::to_string(point.cores);
}

bool shows_scaling(const ScalingSeries& series) {
  const auto is_measured = [](const ScalingPoint& point) {
    return std::isnormal(point.efficiency);
  };
  const auto differs = [&](const ScalingPoint& point) {
    return layout_of(point) != layout_of(series.points.front());
  };
  return std::ranges::all_of(series.points, is_measured) &&
         std::ranges::any_of(series.points, differs);
}

std::string time_split_plot(const ScalingSeries& series) {
  const auto compute = [](const ScalingPoint& point) {
    return point.result->number("compute_seconds").value_or(0);
  };
  const auto total = [&](const ScalingPoint& point) {
    return compute(point) + point.result->number("communication_seconds").value_or(0);
  };
  Axis runs{kCores, -0.5, static_cast<double>(series.points.size()) - 0.5, false, {}};
  double longest = 0;
  for (const ScalingPoint& point : series.points) {
    runs.ticks.push_back({static_cast<double>(runs.ticks.size()), layout_of(point)});
    longest = std::max(longest, total(point));
  }
  Chart chart("Time: " + name_of(series), runs,
              linear_axis("Mean over the processes (s)", 0, longest));
  for (std::size_t k = 0; k < series.points.size(); ++k) {
    const ScalingPoint& point = series.points[k];
    const double x = runs.ticks[k].value;
    chart.fill(chart.area({x - 0.3, 0}, {x + 0.3, compute(point)}), kColours[0]);
    chart.fill(chart.area({x - 0.3, compute(point)}, {x + 0.3, total(point)}), kColours[4]);
  }
  chart.add_key("compute", kColours[0]);
  chart.add_key("communication, waiting", kColours[4]);
  return chart.svg();
}

}  // namespace

std::string scaling_plots(const std::vector<StoredResult>& results) {
  Series all = scaling_series(results);
  std::erase_if(all, [](const ScalingSeries& series) { return !shows_scaling(series); });
  if (all.empty()) return "";
  const Comparison speedups(all, speedup_of);
  const Comparison percents(all, percent_of);
  std::string plots =
      speedups.plot("Speed-up",
                    doubling_axis("Speed-up (times one core)", speedups.low, speedups.high)) +
      percents.plot("Parallel efficiency", linear_axis("Efficiency (%)", 0, percents.high));
  for (const ScalingSeries& series : all) plots += time_split_plot(series);
  return plots;
}

}  // namespace symnmf::cli::report
