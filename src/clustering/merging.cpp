#include "clustering/merging.hpp"

#include <cmath>
#include <queue>

namespace symnmf {
namespace {

using Cluster = ClusterGraph::Cluster;

/// Takes the step with the highest positive `score(a, b, weight between them)`, again and again.
/// A cluster without links is scored with itself, which stands for dissolving it.
template <class Score>
void merge_greedily(ClusterGraph& graph, Index least, const Score& score,
                    const MergeWatcher& after_each) {
  struct Step {
    double score;
    std::int32_t a, b;
    Index sizes;  ///< A merge changes the sizes, and so makes other steps stale.
    bool operator<(const Step& other) const {
      return std::tie(score, other.a, other.b) < std::tie(other.score, a, b);
    }
  };
  const std::vector<Cluster>& all = graph.clusters();
  std::priority_queue<Step> steps;
  const auto score_of = [&](std::int32_t a, std::int32_t b) {
    return score(all[a], all[b], a == b ? 0 : static_cast<double>(all[a].links.at(b)));
  };
  const auto offer = [&](std::int32_t a, std::int32_t b) {
    if (const double value = score_of(a, b); value > 0)
      steps.push({value, a, b, all[a].size + all[b].size});
  };
  const auto offer_steps_of = [&](std::int32_t a, std::int32_t first_partner) {
    if (all[a].size > 0 && all[a].links.empty()) offer(a, a);
    for (auto link = all[a].links.lower_bound(first_partner); link != all[a].links.end(); ++link)
      offer(a, link->first);
  };
  // A merge may shift the scores of other pairs a little, so all are looked at again in the end.
  for (Index before = 0; graph.count() > least && graph.count() != before;) {
    before = graph.count();
    for (std::int32_t a = 0; a < std::ssize(all); ++a) offer_steps_of(a, a);
    while (!steps.empty() && graph.count() > least) {
      auto [stale_score, a, b, sizes] = steps.top();
      steps.pop();
      if (all[a].size == 0 || all[b].size == 0 || all[a].size + all[b].size != sizes ||
          score_of(a, b) <= 0)
        continue;
      if (all[a].links.size() < all[b].links.size()) std::swap(a, b);
      a == b ? graph.dissolve(a) : graph.merge(a, b);
      offer_steps_of(a, 0);
      if (after_each) after_each(a, b);
    }
  }
}

/// ln(n!), by Stirling's series. `lgamma` writes to a global.
double log_factorial(double n) {
  return n * std::log(n) - n + std::log(6.283185307 * n) / 2 + 1 / (12 * n);
}

}  // namespace

void merge_chance_splits(ClusterGraph& graph, Index least, double evidence) {
  // The log-likelihood of a Poisson weight at its own density, where chance expects `chance`. Each
  // edge has two ends.
  const auto fit = [&](double weight, double chance) {
    return weight > 0 && chance > 0 ? weight * std::log(weight / chance) / (2 * graph.dispersion())
                                    : 0;
  };
  const auto saving = [&](const Cluster& a, const Cluster& b, double link) {
    if (&a == &b) return 0.0;
    const auto chance = [&](Index x, Index y) {
      return static_cast<double>(x) / graph.volume() * static_cast<double>(y);
    };
    const auto own_fit = [&](const Cluster& c) {
      return fit(static_cast<double>(c.inside), chance(c.volume, c.volume));
    };
    const double between = graph.volume() - graph.inside();
    const double between_by_chance = graph.volume() - graph.inside_by_chance();
    const double apart = own_fit(a) + own_fit(b) + fit(between, between_by_chance);
    const double merged =
        fit(static_cast<double>(a.inside + b.inside) + 2 * link,
            chance(a.volume + b.volume, a.volume + b.volume)) +
        fit(between - 2 * link, between_by_chance - 2 * chance(a.volume, b.volume));
    // Saying which of the nodes are a's takes the binomial coefficient, and their number ln n.
    const auto [x, y] = std::pair<double, double>(a.size, b.size);
    const double cost =
        log_factorial(x + y) - log_factorial(x) - log_factorial(y) + std::log(graph.nodes());
    return evidence * cost - (apart - merged);
  };
  merge_greedily(graph, least, saving, {});
}

void merge_closest(ClusterGraph& graph, Index least) {
  // The share of the smaller one's weight that goes to the larger, discounted by the root of the
  // larger's size. One more edge is granted, since a tiny cluster's few are no evidence.
  const auto closeness = [&](const Cluster& a, const Cluster& b, double link) {
    const auto [smaller, larger] =
        std::minmax<double>({static_cast<double>(a.volume + 1), static_cast<double>(b.volume + 1)});
    return (link + graph.dispersion()) / (smaller * std::sqrt(larger));
  };
  merge_greedily(graph, least, closeness, {});
}

void merge_by_resolution(ClusterGraph& graph, Index least, const MergeWatcher& after_each) {
  // The link over what chance expects. Dissolving comes when the resolution has reached 0.
  const auto resolution = [&](const Cluster& a, const Cluster& b, double link) {
    return std::max(link, 1e-30) / static_cast<double>(a.volume + 1) /
           static_cast<double>(b.volume + 1);
  };
  merge_greedily(graph, least, resolution, after_each);
}

}  // namespace symnmf
