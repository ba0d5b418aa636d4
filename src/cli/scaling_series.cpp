#include "scaling_series.hpp"

#include <algorithm>
#include <map>
#include <set>
#include <tuple>

#include "symnmf/names.hpp"

namespace symnmf::cli {
namespace {

using Points = std::vector<ScalingPoint>;

ScalingPoint point_of(const StoredResult& result) {
  const std::optional<double> processes = result.number("processes");
  const std::optional<double> seconds = result.number("solve_seconds");
  if (!processes || !seconds) {
    throw InputError(result.path + " has no timings; name result files of symnmf solve");
  }
  const double cores = *processes * result.number("threads").value_or(1);
  return {.result = &result, .cores = static_cast<Index>(cores), .seconds = *seconds};
}

std::string method_of(const StoredResult& result) {
  return method_name(result.text("algorithm").value_or(""), result.text("schedule").value_or(""));
}

double work_of(const ScalingPoint& point) {
  return point.result->number("nonzeros").value_or(static_cast<double>(point.result->n));
}

/// Whether there are several sizes, and each belongs to a number of cores of its own.
bool grows_with_cores(const Points& points) {
  std::set<Index> sizes;
  std::set<Index> cores;
  std::set<std::pair<Index, Index>> pairs;
  for (const ScalingPoint& point : points) {
    sizes.insert(point.result->n);
    cores.insert(point.cores);
    pairs.emplace(point.result->n, point.cores);
  }
  return sizes.size() > 1 && sizes.size() == pairs.size() && cores.size() == pairs.size();
}

ScalingSeries measured(Points points, bool is_weak) {
  std::ranges::stable_sort(points, {}, &ScalingPoint::cores);
  const ScalingPoint first = points.front();
  for (ScalingPoint& point : points) {
    const double more_work = is_weak ? work_of(point) / work_of(first) : 1;
    point.speedup = more_work * first.seconds / point.seconds;
    point.efficiency =
        point.speedup * static_cast<double>(first.cores) / static_cast<double>(point.cores);
  }
  return {method_of(*first.result), is_weak, std::move(points)};
}

}  // namespace

std::vector<ScalingSeries> scaling_series(const std::vector<StoredResult>& results) {
  std::map<std::tuple<std::string, Index, std::string, std::string>, Points> by_method;
  for (const StoredResult& result : results) {
    by_method[{method_of(result), result.rank, result.text("precision").value_or(""),
               result.text("storage").value_or("")}]
        .push_back(point_of(result));
  }
  std::vector<ScalingSeries> all;
  for (const auto& [method, points] : by_method) {
    if (grows_with_cores(points)) {
      all.push_back(measured(points, true));
      continue;
    }
    std::map<Index, Points> by_size;
    for (const ScalingPoint& point : points) by_size[point.result->n].push_back(point);
    for (const auto& [size, same_size] : by_size) all.push_back(measured(same_size, false));
  }
  return all;
}

}  // namespace symnmf::cli
