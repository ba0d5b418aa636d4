#include "cluster/candidates.hpp"

#include <cmath>

#include "cluster/constants.hpp"

namespace symnmf {
namespace {

using namespace cluster_constants;

Index count_of(const Candidate& candidate) { return candidate.fit.count; }

}  // namespace

Candidate candidate_of(const Graph& graph, NodeLabels labels) {
  const Fit fit = fit_of(graph, labels);
  return {std::move(labels), fit};
}

Structure judge(const Fit& fit, const Graph& graph) {
  if (fit.count >= graph.sums().size) return Structure::None;
  if (fit.saving() > 0) return Structure::Clear;
  const auto n = static_cast<double>(graph.sums().size);
  // The share of the edges that a spanning tree has. A tree can be cut almost anywhere, so there
  // the rate of chance nears 1.
  const double tree = std::min(2 * (n - 1) / static_cast<double>(graph.entries()), 1.0);
  const double rate = kChanceRate + kChanceMargin + (1 - kChanceRate) * std::pow(tree, 3);
  // The pieces of such a tree, however many, cost no more than saying which edges are in it.
  const double tree_price =
      tree < 1 ? -n / tree * (tree * std::log(tree) + (1 - tree) * std::log1p(-tree)) : 0;
  const double by_chance = std::max(rate * fit.price, fit.price - kChanceRate * tree_price);
  return fit.evidence > by_chance ? Structure::Doubtful : Structure::None;
}

void Candidates::offer(Candidate candidate) {
  const auto place = std::ranges::lower_bound(all_, count_of(candidate), {}, count_of);
  if (place == all_.end() || count_of(*place) != count_of(candidate)) {
    all_.insert(place, std::move(candidate));
  } else if (candidate.fit.evidence > place->fit.evidence) {
    *place = std::move(candidate);
  }
  for (Candidate& other : all_) {
    if (other.has_labels() && !may_be_needed(other)) other.labels = {};
  }
}

bool Candidates::may_be_needed(const Candidate& candidate) const {
  if (&candidate == just_above(wanted_.least) || &candidate == just_above(wanted_.most))
    return true;
  // Scores are linear in the markup, so one that is beaten at both its limits can't win.
  return std::ranges::none_of(all_, [&](const Candidate& rival) {
    return rival.has_labels() && count_of(rival) > 1 &&
           rival.score(kChanceRate) > candidate.score(kChanceRate) &&
           rival.score(highest_markup_) > candidate.score(highest_markup_);
  });
}

double Candidates::markup() const {
  const Fit& fit = std::ranges::max_element(all_, {}, [](const Candidate& candidate) {
                     return candidate.score(kChanceRate);
                   })->fit;
  const double rate = fit.price > 0 ? fit.evidence / fit.price : 0;
  return std::clamp(std::lerp(kChanceRate, rate, kMarkupShare), kChanceRate, highest_markup_);
}

const Candidate& Candidates::best() const {
  const double price_markup = markup();
  return *std::ranges::max_element(all_, {}, [&](const Candidate& candidate) {
    return std::tuple(candidate.has_labels(), count_of(candidate) > 1,
                      candidate.score(price_markup));
  });
}

const Candidate* Candidates::just_above(Index count) const {
  const auto found = std::ranges::find_if(all_, [&](const Candidate& candidate) {
    return candidate.has_labels() && count_of(candidate) >= count;
  });
  return found == all_.end() ? nullptr : &*found;
}

}  // namespace symnmf
