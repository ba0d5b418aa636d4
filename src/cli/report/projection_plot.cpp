#include <algorithm>

#include "report/chart.hpp"
#include "report/plots.hpp"
#include "symnmf/text.hpp"

namespace symnmf::cli::report {
namespace {

Axis component_axis(const char* title, const std::vector<double>& projection, std::size_t which) {
  double low = 0;
  double high = 0;
  for (std::size_t k = which; k < projection.size(); k += 3) {
    low = std::min(low, projection[k]);
    high = std::max(high, projection[k]);
  }
  return high > low ? linear_axis(title, low, high) : linear_axis(title, -1, 1);
}

}  // namespace

std::string projection_plot(const std::vector<double>& projection, Index rows, Index clusters) {
  // They differ in colour or in shape. The smaller clusters, which come later, share grey.
  constexpr Index kMostShown = 3 * std::ssize(kColours);
  if (projection.empty()) return "";
  std::vector<Curve> groups(std::min(clusters, kMostShown) + 1);
  for (std::size_t k = 0; k < projection.size(); k += 3) {
    const auto label = static_cast<Index>(projection[k + 2]);
    Curve& group = label < 0 || label >= kMostShown ? groups.back() : groups[label];
    group.points.push_back({projection[k], projection[k + 1]});
  }
  const Index shown = std::ssize(projection) / 3;
  Chart chart(shown < rows ? "A sample of " + counted(shown, "row") : "The samples",
              component_axis("First principal component", projection, 0),
              component_axis("Second principal component", projection, 1));
  for (std::size_t c = 0; c < groups.size(); ++c) {
    groups[c].is_guide = c + 1 == groups.size();
    groups[c].label = groups[c].is_guide ? "Others" : "Cluster " + std::to_string(c);
    if (!groups[c].points.empty()) chart.scatter(groups[c]);
  }
  return chart.svg();
}

}  // namespace symnmf::cli::report
