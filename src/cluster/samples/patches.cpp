#include "cluster/samples/patches.hpp"

#include <cmath>

#include "cluster/constants.hpp"
#include "cluster/samples/separation.hpp"
#include "graph/contraction.hpp"
#include "graph/merging.hpp"

namespace symnmf {
namespace {

using namespace cluster_constants;

/// The edges between two groups. Its figures are sums over them, by weight, so merging adds them.
struct Border {
  GroupPair ends;  ///< Ascending.
  double weight = 0;
  double log_density = 0;
  double valley = 0;   ///< Between the first patches.
  double kept_at = 0;  ///< The product of the groups' volumes when a test last kept them apart.
};

bool look_like_one_gaussian(const Separation& apart) {
  return apart.valley >= kValleyOnLine && apart.mixture_gain < kMixtureGain;
}

/// The groups and their borders, on every process.
class PatchMerger {
 public:
  PatchMerger(const Graph& graph, const SampleSpace& space, NodeLabels patches,
              const Graph& contracted)
      : graph_(graph), space_(space), groups_(std::move(patches)) {
    for (const Totals& patch : contracted.comm().concatenate(contracted.totals())) {
      sizes_.push_back(patch.size);
      volumes_.push_back(static_cast<double>(patch.volume));
    }
    for (Index i = 0; i < contracted.own_nodes(); ++i) {
      contracted.for_each_edge(i, [&](NodeId j, Weight weight) {
        const GroupPair ends{contracted.id_of(i), contracted.id_of(j)};
        if (ends.first < ends.second && weight > 0)
          borders_.push_back({ends, static_cast<double>(weight)});
      });
    }
    borders_ = contracted.comm().concatenate(borders_);
    std::ranges::sort(borders_, {}, &Border::ends);
  }

  /// Shapes may bend, so valleys are looked for along each border first.
  void merge_in_few_dimensions() {
    measure_densities();
    const std::vector<Separation> found = test(all_borders());
    for (std::size_t k = 0; k < found.size(); ++k)
      borders_[k].valley = borders_[k].weight * found[k].valley;
    const auto has_no_valley = [](const Border& border) {
      return border.valley >= kValleyOnLine * border.weight;
    };
    merge_while([&](const Border& border) { return has_no_valley(border) && is_dense(border); },
                false);
    // The border of a blob's sectors runs out into its tails, and so isn't dense.
    merge_while(
        [&](const Border& border) {
          const auto rows = static_cast<double>(sizes_[smaller_first(border).first]);
          return has_no_valley(border) && conductance(border) * std::sqrt(rows) > kLeakOfBlob;
        },
        true);
  }

  /// In many dimensions densities can't be estimated, and real classes seldom have a valley between
  /// them. So only what looks like one Gaussian merges.
  void merge_in_many_dimensions() {
    merge_while([](const Border&) { return true; }, true);
  }

  NodeLabels labels() && { return without_gaps(graph_.comm(), std::move(groups_)); }

 private:
  using Borders = std::vector<Border*>;

  double conductance(const Border& border) const {
    return border.weight / std::min(volumes_[border.ends.first], volumes_[border.ends.second]);
  }
  double product_of_volumes(const Border& border) const {
    return volumes_[border.ends.first] * volumes_[border.ends.second];
  }
  GroupPair smaller_first(const Border& border) const {
    const auto [a, b] = border.ends;
    return volumes_[a] <= volumes_[b] ? GroupPair(a, b) : GroupPair(b, a);
  }
  bool is_dense(const Border& border) const {
    const double peak = std::min(peaks_[border.ends.first], peaks_[border.ends.second]);
    return border.log_density >= border.weight * (peak + std::log(kValleyOfDensity));
  }
  Borders all_borders() {
    Borders all;
    for (Border& border : borders_) all.push_back(&border);
    return all;
  }

  std::vector<Separation> test(const Borders& borders) const {
    std::vector<GroupPair> pairs;
    for (const Border* border : borders) pairs.push_back(border->ends);
    return separations(graph_.comm(), space_.points, groups_.own, sizes_, pairs);
  }

  /// The own nodes' densities, as logarithms that are averaged over their neighbours.
  std::vector<double> log_densities() const {
    std::vector<double> rough;
    for (const double spacing : space_.spacing)
      rough.push_back(spacing > 0 ? -space_.dimension * std::log(spacing) : 0);
    rough = graph_.with_ghosts(rough);
    std::vector<double> smooth(graph_.own_nodes());
    for (Index i = 0; i < graph_.own_nodes(); ++i) {
      const auto volume = static_cast<double>(graph_.totals()[i].volume);
      graph_.for_each_edge(i, [&](NodeId j, Weight weight) {
        smooth[i] += rough[j] * static_cast<double>(std::abs(weight)) / volume;
      });
    }
    return smooth;
  }

  /// Sums are in whole numbers, which don't depend on their order.
  void measure_densities() {
    constexpr double kUnit = 1.0 / 256;
    constexpr double kUpperQuartile = 0.67;  // In deviations.
    const std::vector<double> densities = log_densities();
    const std::vector<NodeId> group_of = graph_.with_ghosts(groups_.own);
    const double mean_weight = graph_.sums().volume() / static_cast<double>(graph_.entries());
    std::vector<Index> moments(2 * sizes_.size());
    std::vector<Index> along(2 * borders_.size());
    for (Index i = 0; i < graph_.own_nodes(); ++i) {
      const NodeId group = group_of[i];
      if (group < 0) continue;
      const Index density = std::llround(densities[i] / kUnit);
      moments[2 * Index{group}] += density;
      moments[2 * Index{group} + 1] += density * density;
      graph_.for_each_edge(i, [&](NodeId j, Weight weight) {
        if (group_of[j] == group || group_of[j] < 0 || weight <= 0) return;
        const GroupPair ends = std::minmax(group, group_of[j]);
        const Index k =
            std::ranges::lower_bound(borders_, ends, {}, &Border::ends) - borders_.begin();
        const Index share = 1 + std::llround(static_cast<double>(weight) / mean_weight / kUnit);
        along[2 * k] += share;
        along[2 * k + 1] += share * density;
      });
    }
    graph_.comm().sum(moments);
    graph_.comm().sum(along);
    const auto ratio = [](Index a, Index b) {
      return static_cast<double>(a) / static_cast<double>(b);
    };
    for (std::size_t g = 0; g < sizes_.size(); ++g) {
      const double mean = ratio(moments[2 * g], sizes_[g]);
      const double variance = std::max(ratio(moments[2 * g + 1], sizes_[g]) - mean * mean, 0.0);
      peaks_.push_back(kUnit * (mean + kUpperQuartile * std::sqrt(variance)));
    }
    for (std::size_t k = 0; k < borders_.size(); ++k)
      borders_[k].log_density = borders_[k].weight * kUnit * ratio(along[2 * k + 1], along[2 * k]);
  }

  /// The borders that may merge and have at least half the highest conductance; one for each
  /// smaller group.
  Borders widest(const std::function<bool(const Border&)>& may_merge) {
    constexpr double kWorthTestingAgain = 1.1;
    Borders open = all_borders();
    std::erase_if(open, [&](const Border* border) {
      return product_of_volumes(*border) < kWorthTestingAgain * border->kept_at ||
             !may_merge(*border);
    });
    std::ranges::stable_sort(open, std::greater(),
                             [&](const Border* border) { return conductance(*border); });
    Borders chosen;
    std::vector<bool> has_one(sizes_.size());
    for (Border* border : open) {
      if (2 * conductance(*border) < conductance(*open.front())) break;
      const NodeId smaller = smaller_first(*border).first;
      if (!has_one[smaller]) chosen.push_back(border);
      has_one[smaller] = true;
    }
    return chosen;
  }

  /// Smaller groups join larger ones. None both joins and is joined, so no chain forms untested.
  void merge(const Borders& borders) {
    std::vector<NodeId> target(sizes_.size());
    std::iota(target.begin(), target.end(), 0);
    std::vector<bool> is_joined(sizes_.size());
    for (const Border* border : borders) {
      const auto [from, to] = smaller_first(*border);
      if (is_joined[from] || target[from] != from || target[to] != to) continue;
      target[from] = to;
      is_joined[to] = true;
      sizes_[to] += sizes_[from];
      volumes_[to] += volumes_[from];
      if (!peaks_.empty()) peaks_[to] = std::max(peaks_[to], peaks_[from]);
    }
    for (NodeId& group : groups_.own) group = group < 0 ? group : target[group];
    for (Border& border : borders_)
      border.ends = std::minmax({target[border.ends.first], target[border.ends.second]});
    std::ranges::stable_sort(borders_, {}, &Border::ends);
    std::vector<Border> merged;
    for (const Border& border : borders_) {
      if (border.ends.first == border.ends.second) continue;
      if (merged.empty() || merged.back().ends != border.ends) {
        merged.push_back(border);
        continue;
      }
      Border& sum = merged.back();
      sum = {sum.ends, sum.weight + border.weight, sum.log_density + border.log_density,
             sum.valley + border.valley};
    }
    borders_ = std::move(merged);
  }

  /// Merges across open borders, the widest first.
  void merge_while(const std::function<bool(const Border&)>& may_merge, bool only_into_gaussians) {
    for (Borders chosen = widest(may_merge); !chosen.empty(); chosen = widest(may_merge)) {
      if (only_into_gaussians) {
        const std::vector<Separation> found = test(chosen);
        for (std::size_t k = 0; k < chosen.size(); ++k)
          chosen[k]->kept_at =
              look_like_one_gaussian(found[k]) ? 0 : product_of_volumes(*chosen[k]);
        std::erase_if(chosen, [](const Border* border) { return border->kept_at > 0; });
      }
      if (!chosen.empty()) merge(chosen);
    }
  }

  const Graph& graph_;
  const SampleSpace& space_;
  NodeLabels groups_;
  std::vector<Index> sizes_;
  std::vector<double> volumes_;
  std::vector<double> peaks_;    ///< Of the log densities; in few dimensions.
  std::vector<Border> borders_;  ///< By their ends.
};

double share_between(const Graph& clusters) {
  Weight inside = 0;
  for (const Totals& cluster : clusters.totals()) inside += cluster.inside[0] + cluster.inside[1];
  return 1 - static_cast<double>(clusters.comm().sum(inside)) / clusters.sums().volume();
}

}  // namespace

NodeLabels merge_patches(const Graph& graph, const SampleSpace& space, NodeLabels patches) {
  Graph contracted = contract(graph, patches);
  while (contracted.entries() > 0 && share_between(contracted) > kMostBetweenPatches) {
    const NodeLabels merged = merge_round(contracted, 1);
    patches = project(patches, contracted, merged);
    contracted = contract(contracted, merged);
  }
  PatchMerger merger(graph, space, std::move(patches), contracted);
  space.dimension < kFewDimensions ? merger.merge_in_few_dimensions()
                                   : merger.merge_in_many_dimensions();
  return std::move(merger).labels();
}

}  // namespace symnmf
