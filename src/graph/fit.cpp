#include "graph/fit.hpp"

#include <cmath>

#include "comm/exact_sums.hpp"
#include "graph/contraction.hpp"
#include "kernels/threads.hpp"

namespace symnmf {
namespace {

/// ln(n!). `lgamma` writes to a global.
double log_factorial(Index n) {
  int sign = 0;
  return lgamma_r(static_cast<double>(n + 1), &sign);
}

/// A term of the Poisson log-likelihood, for a share of the weight where chance expects `expected`.
double surprise(double share, double expected) {
  return share > 0 && expected > 0 ? share * std::log(share / expected) : 0;
}

/// The same for a sum of uneven weights. A few heavy edges give an excess more easily than many
/// equal ones, so it is taken for a shifted Poisson count with the sum's first three moments.
double surprise(double share, double expected, double skew) {
  const double excess = share - expected;
  if (excess <= 0 || expected <= 0 || skew <= 1) return surprise(share, expected);
  const double mean = expected / (skew * skew);
  return surprise(mean + excess / skew, mean) + excess - excess / skew;
}

double logarithmic_mean(double a, double b) {
  constexpr double kLeastDensity = 1e-6;
  a = std::max(a, kLeastDensity);
  b = std::max(b, kLeastDensity);
  return std::abs(a - b) > kLeastDensity ? (a - b) / std::log(a / b) : a;
}

/// Sums over the clusters. Those from `kInside` on come for each sign.
enum Term { kSquares, kSelfPairs, kOrders, kInside, kSurprise = kInside + 2, kEnd = kSurprise + 2 };

std::array<double, kEnd> sum_terms(const Graph& graph, const std::vector<Totals>& clusters) {
  const Graph::Sums& all = graph.sums();
  ExactSums<kEnd> sums;
  for (const Totals& cluster : clusters) {
    if (cluster.size == 0) continue;
    const double square = std::pow(static_cast<double>(cluster.volume) / all.volume(), 2);
    // No node pairs with itself.
    const double self_pairs = square / static_cast<double>(cluster.size);
    sums.add(kSquares, square);
    sums.add(kSelfPairs, self_pairs);
    sums.add(kOrders, log_factorial(cluster.size) / static_cast<double>(all.size));
    for (const int sign : {0, 1}) {
      if (cluster.inside[sign] == 0) continue;
      const double share =
          static_cast<double>(cluster.inside[sign]) / static_cast<double>(all.by_sign[sign]);
      sums.add(kInside + sign, share);
      sums.add(kSurprise + sign, surprise(share, square - self_pairs, all.skew));
    }
  }
  return sums.totals(graph.comm());
}

/// `clusters` are this process's share of `count`.
Fit fit_of_totals(const Graph& graph, const std::vector<Totals>& clusters, Index count) {
  const Graph::Sums& all = graph.sums();
  Fit fit{.count = count, .by_chance = static_cast<double>(all.by_sign[0]) / all.volume()};
  if (count < 2) return fit;
  const std::array<double, kEnd> terms = sum_terms(graph, clusters);
  const double squares = terms[kSquares];
  if (squares >= 1) return fit;
  fit.by_chance *= squares;
  double multiplier = 0;
  for (const int sign : {0, 1}) {
    if (all.by_sign[sign] == 0) continue;
    const auto weight = static_cast<double>(all.by_sign[sign]);
    const double inside = terms[kInside + sign];
    // Each edge has two ends.
    fit.evidence += weight / (2 * all.dispersion) *
                    (terms[kSurprise + sign] + surprise(1 - inside, 1 - squares) +
                     std::log(1 - terms[kSelfPairs]));
    const double share = (sign == 0 ? weight : -weight) / all.volume();
    fit.modularity += share * (inside - squares);
    multiplier += share * logarithmic_mean(inside / squares, (1 - inside) / (1 - squares));
  }
  fit.resolution = (multiplier * all.volume() + static_cast<double>(all.by_sign[1])) /
                   static_cast<double>(std::max<Weight>(all.by_sign[0], 1));
  // The sizes, and then which nodes have which. The order of the clusters doesn't matter.
  const Index n = std::max(all.size, count);
  fit.price = log_factorial(n - 1) - log_factorial(fit.count - 1) - log_factorial(n - fit.count) +
              log_factorial(n) - terms[kOrders] * static_cast<double>(all.size) -
              log_factorial(count);
  return fit;
}

/// The dispersion and the skew.
std::pair<double, double> noise_of(const Graph& graph) {
  constexpr double kLeastShare = 1e-6;  // A complete graph of equal weights has no variance.
  const double volume = graph.sums().volume();
  if (volume == 0) return {1, 1};
  std::vector<float> degrees;
  for (const Totals& node : graph.totals()) degrees.push_back(static_cast<float>(node.volume));
  degrees = graph.with_ghosts(degrees);
  // A first graph's edges are sorted, so a row's sums don't depend on the processes.
  std::vector<std::array<double, 3>> rows(graph.own_nodes());
  in_parallel(graph.own_nodes(), graph.node_cost(), [&](Index begin, Index end) {
    for (Index i = begin; i < end; ++i) {
      double squares = 0;
      double cubes = 0;
      double with_degrees = 0;
      graph.for_each_edge(i, [&](NodeId j, Weight weight) {
        const auto magnitude = static_cast<double>(std::abs(weight));
        squares += magnitude * magnitude;
        cubes += magnitude * magnitude * magnitude;
        with_degrees += magnitude * degrees[j];
      });
      if (degrees[i] > 0)
        rows[i] = {squares / degrees[i], with_degrees / volume, cubes / degrees[i]};
    }
  });
  double unit = 0;
  for (const auto& row : rows) unit = std::max(unit, std::sqrt(row[2]));
  unit = graph.comm().max(unit);
  ExactSums<5> sums;
  for (Index i = 0; i < graph.own_nodes(); ++i) {
    const double share = degrees[i] / volume;
    sums.add(0, share * rows[i][0] / unit);
    sums.add(1, share * rows[i][1] / unit);
    sums.add(2, share * share);
    sums.add(3, share * share * share * share);
    sums.add(4, share * rows[i][2] / unit / unit);
  }
  const auto [ww, we, second, fourth, www] = sums.totals(graph.comm());
  // Σ(w − e)²/V over the pairs i ≠ j, for a constant e and for e = dᵢdⱼ/(V − Σd²/V).
  const auto n = static_cast<double>(graph.sums().size);
  const double about_mean = ww * unit - volume / (n * (n - 1));
  const double about_degrees = (ww - 2 * we / (1 - second)) * unit +
                               volume * (second * second - fourth) / std::pow(1 - second, 2);
  return {std::max(std::min(about_mean, about_degrees), kLeastShare * ww * unit), www / (ww * ww)};
}

}  // namespace

Fit fit_of(const Graph& clusters) {
  return fit_of_totals(clusters, clusters.totals(), clusters.nodes());
}

Fit fit_of(const Graph& graph, const NodeLabels& labels) {
  return fit_of_totals(graph, cluster_totals(graph, labels), labels.count);
}

Graph with_dispersion(Graph graph) {
  const auto [dispersion, skew] = noise_of(graph);
  graph.set_dispersion(dispersion, skew);
  return graph;
}

}  // namespace symnmf
