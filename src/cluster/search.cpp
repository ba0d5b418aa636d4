// Moves and factorizations offer candidates, one score chooses, and a hierarchy is built around the
// winner. A step changes the state only at its end, so a checkpoint may be taken at any time.

#include "cluster/search.hpp"

#include "cluster/constants.hpp"
#include "cluster/factorizer.hpp"
#include "cluster/hierarchy.hpp"
#include "cluster/partitions.hpp"
#include "cluster/small_components.hpp"
#include "graph/contraction.hpp"
#include "graph/multilevel.hpp"
#include "graph/pieces.hpp"
#include "graph/spreading.hpp"
#include "solver/plan.hpp"
#include "symnmf/text.hpp"

namespace symnmf {
namespace {

using namespace cluster_constants;

const Snapshot kNoSnapshot;

/// Spare columns go to dangling trees and to parts of large clusters, which merging then undoes.
Index generous(Index count) { return count + count / 2 + kProbeColumns; }

class ClusterSearch {
 public:
  ClusterSearch(const MatrixGraph& input, const ClusterOptions& options, const SearchHints& hints,
                const SearchHooks& hooks)
      : input_(input),
        options_(options),
        start_(hints.start),
        is_of_samples_(hints.is_of_samples),
        hooks_(hooks),
        window_{input.graph.comm(), input.graph.first_node(), input.graph.own_nodes(),
                input.graph.is_small()},
        state_(saved_search(
            hooks.resume != nullptr ? *hooks.resume : kNoSnapshot,
            {options.ranks, hints.is_of_samples ? kHighestMarkupOfSamples : kHighestMarkup},
            window_)),
        whole_(window_.is_replicated ? input.graph.replicated() : input.graph),
        components_(whole_, input.typical, share_of_small_components(), options.ranks.least),
        graph_(view(state_.weights)),
        factorizer_(window_.world, graph_, options.solver, [this] { return goes_on(); }) {}

  Clustering run() {
    goes_on();
    if (components_.large.count == 0)
      return {{window_.to_rows({components_.large.own, options_.ranks.least})}, 0, Structure::None};
    while (state_.next != SearchStep::End) state_.next = take(state_.next);
    return conclude();
  }

 private:
  SearchStep take(SearchStep step) {
    using enum SearchStep;
    if (step == Begin) return begin();
    if (step == Answer || is_stopped_ || !searches()) return answer();
    if (step == Rung) return rung();
    if (step == CoarseRungs) return coarse_rungs();
    return step == Probe ? probe() : polish(step == Cycle);
  }

  /// Grows the finest clusters under each weighting that applies, and keeps that which scores best.
  SearchStep begin() {
    Candidate grown = grow_clusters(graph_, rules(1));
    const auto challenge = [&](Weights weights) {
      Graph other = view(weights);
      Candidate rival = grow_clusters(other, rules(1));
      if (rival.score(kChanceRate) <= grown.score(kChanceRate)) return;
      state_.weights = weights;
      graph_ = std::move(other);
      grown = std::move(rival);
    };
    // Between samples, the light edges are those that leap over a gap.
    if (!is_of_samples_ && input_.is_weighted &&
        graph_.entries() / graph_.nodes() < graph_.nodes() / 2)
      challenge(Weights::Ignored);
    if (input_.heavy >= kFarHeavier * input_.typical) challenge(Weights::CappedAtHeavy);
    state_.resolution = std::max(grown.fit.resolution, 1.0);
    state_.latest = grown.labels;
    state_.finest = grown;
    state_.candidates.offer(std::move(grown));
    return SearchStep::Rung;
  }

  /// Goes on from the last labels, at the next lower resolution. On a large graph, whole clusters
  /// and single nodes move, and the dearer parts of clusters wait for `polish`.
  SearchStep rung() {
    doing_ = "moving nodes among " + counted(state_.latest.count, "cluster");
    const MoveRules at_rung = rules(state_.resolution);
    NodeLabels labels = graph_.is_small() ? leiden_cycle(graph_, state_.latest, at_rung)
                                          : move_groups(graph_, state_.latest, nullptr, at_rung);
    const Graph clusters = contract(graph_, labels);
    const Candidate found{labels, fit_of(clusters), graph_.is_small() ? 0 : state_.resolution};
    state_.idle_rungs = improves_on_best(found, 0) ? 0 : state_.idle_rungs + 1;
    state_.candidates.offer(found);
    if (state_.cycles++ == 0) state_.finest = found;
    state_.latest = std::move(labels);
    state_.resolution *= kRung;
    const bool has_shrunk =
        !graph_.is_small() && kWorthContracting * clusters.entries() <= graph_.entries();
    const bool is_over = state_.idle_rungs >= kPatience || state_.resolution < kLowestResolution;
    return has_shrunk || is_over ? SearchStep::CoarseRungs : SearchStep::Rung;
  }

  /// The rest of the ladder, on the graph of the clusters.
  SearchStep coarse_rungs() {
    doing_ = "merging " + counted(state_.latest.count, "cluster");
    Candidates all = state_.candidates;
    descend(contract(graph_, state_.latest), state_.latest, rules(state_.resolution), std::nullopt,
            [&](const NodeLabels& labels, const Graph& clusters, double resolution) {
              all.offer({labels, fit_of(clusters), resolution});
              return labels.count > options_.ranks.most || all.coarser_than_best() < kPatience;
            });
    state_.candidates = std::move(all);
    state_.latest = {};
    return graph_.is_small() ? SearchStep::Cycle : SearchStep::Polish;
  }

  /// Returns to the nodes, if the best was found without them. Single nodes move first, and Leiden
  /// cycles follow while much is gained.
  SearchStep polish(bool by_cycle) {
    if (best().unrefined_at == 0) return SearchStep::Probe;
    doing_ = "refining " + counted(best().fit.count, "cluster");
    const MoveRules at_best = rules(best().unrefined_at);
    Candidate found = candidate_of(
        graph_, by_cycle ? leiden_cycle(graph_, best().labels, at_best)
                         : without_gaps(graph_.comm(), move_nodes(graph_, best().labels, at_best)));
    // Clusters that hardly shorten the description are far from their best after single moves.
    const bool repeats = (!by_cycle && is_weak()) || (improves_on_best(found, kWorthRepeating) &&
                                                      found.fit.evidence > best().fit.evidence);
    found.unrefined_at = at_best.resolution;
    state_.candidates.offer(std::move(found));
    ++state_.cycles;
    return repeats ? SearchStep::Cycle : SearchStep::Probe;
  }

  /// One small factorization, merged down a cluster at a time.
  SearchStep probe() {
    doing_ = "factorizing for few or weak clusters";
    std::vector<Candidate> found;
    if (const auto labels = factorize(is_weak() ? 0 : best().fit.count, kProbeColumns)) {
      for (Index count = std::min(labels->count, kProbeColumns); count > 1; --count) {
        const NodeLabels& finer = found.empty() ? *labels : found.back().labels;
        found.push_back(with_count(graph_, finer, count, rules(1)));
      }
    }
    for (Candidate& candidate : found) state_.candidates.offer(std::move(candidate));
    return SearchStep::Answer;
  }

  SearchStep answer() {
    if (start_ != nullptr) {
      doing_ = "refining the start's clusters";
      NodeLabels spread = spread_labels(graph_, window_.from_rows(*start_));
      for (Index i = 0; i < graph_.own_nodes(); ++i) {
        if (graph_.neighbors(i).empty()) spread.own[i] = -1;
      }
      state_.latest =
          reconnected(graph_, refine_keeping_clusters(graph_, spread, rules(1, kPassesToEnd)));
    } else if (options_.resolution) {
      doing_ = "raising the modularity";
      state_.latest = with_resolution(whole_.capped(kUncapped, &components_.large),
                                      rules(*options_.resolution, kPassesToEnd));
    } else {
      Candidate found = best_with(count_in_large_components());
      state_.latest = found.labels;
      state_.candidates.offer(std::move(found));
    }
    return SearchStep::End;
  }

  /// How many clusters the large components get: the best partition's count, clamped to the range.
  /// Small components fill a shortfall if they all fit, or if a finer partition saves nothing.
  Index count_in_large_components() const {
    const auto [least, most] = options_.ranks;
    const bool is_random = structure() == Structure::None;
    const Index natural = is_random ? components_.large.count : best().fit.count;
    if (natural >= least) return std::min(natural, most);
    const Index small = components_.small.count;
    const Candidate* finer = state_.candidates.just_above(least);
    const bool takes_small =
        natural + small <= most || is_random || finer == nullptr || finer->fit.saving() <= 0;
    return std::min(takes_small ? std::max(natural, least - small) : least, graph_.sums().size);
  }

  /// Tries several ways to exactly `count` connected clusters, and takes the most evidence.
  Candidate best_with(Index count) {
    if (count <= components_.large.count) return candidate_of(graph_, components_.large);
    doing_ = "making " + counted(count, "cluster");
    const Index natural = best().fit.count;
    const NodeLabels nearest = at_least(count);
    Candidate winner = count == natural
                           ? connected(graph_, best(), options_.ranks.most)
                           : with_count(graph_, nearest, count, rules(1, kPassesToEnd));
    const auto challenge = [&](const NodeLabels& labels) {
      Candidate rival = with_count(graph_, labels, count, rules(1, kPassesToEnd));
      if (rival.fit.count == count && rival.fit.evidence > winner.fit.evidence)
        winner = std::move(rival);
    };
    if (natural > nearest.count) challenge(best().labels);
    if (natural > count && components_.large.count == 1)
      challenge(spread_labels(graph_, by_falling_size(graph_, best().labels, count)));
    if (const auto labels = factorize(count, count)) challenge(*labels);
    if (count == natural && options_.ranks.least < options_.ranks.most) return winner;
    if (const auto labels = factorize(count, generous(count))) challenge(*labels);
    return winner;
  }

  /// Labels with `count` clusters or somewhat more.
  NodeLabels at_least(Index count) {
    if (const Candidate* found = state_.candidates.just_above(count)) return found->labels;
    Candidate grown = state_.finest;
    for (double resolution = std::max(grown.fit.resolution, 1.0); grown.fit.count < count;) {
      const double shortfall = static_cast<double>(count) / static_cast<double>(grown.fit.count);
      resolution *= std::max(shortfall, 1 / kRung);
      if (resolution > graph_.sums().volume()) return graph_.singletons();
      grown = grow_clusters(graph_, rules(resolution));
    }
    return grown.labels;
  }

  /// For few clusters, and only where it is cheap or the moves have found nothing.
  std::optional<NodeLabels> factorize(Index count, Index columns) {
    const bool is_worth_it = graph_.nodes() * columns < kLargeX || best().fit.saving() <= 0;
    if (is_stopped_ || count > kFewClusters || !is_worth_it) return std::nullopt;
    return factorizer_.labels(columns);
  }

  Clustering conclude() {
    doing_ = "building the hierarchy";
    Structure verdict = searches() ? structure() : Structure::Clear;
    const bool has_levels = verdict != Structure::None && !is_stopped_;
    if (verdict == Structure::None && components_.differ_from_chance(whole_, input_.typical))
      verdict = Structure::Clear;
    const auto [least, most] = options_.ranks;
    // A random graph's small trees are no clusters.
    const Index room = verdict == Structure::None && components_.has_giant ? least : most;
    const auto numbered = [&](NodeLabels labels) {
      return start_ != nullptr ? labels : by_falling_size(graph_, std::move(labels), room);
    };
    const NodeLabels labels = numbered(state_.latest);
    const bool all_fit = labels.count + components_.small.count <= room;
    const NodeLabels small = by_falling_size(
        graph_, components_.small, all_fit ? room : std::max<Index>(least - labels.count, 0));

    Clustering clustering{has_levels ? hierarchy_around(graph_, labels, state_.finest, rules(1))
                                     : std::vector{labels},
                          0, verdict, tried(small.count)};
    clustering.choose_level_with(labels.count);
    for (NodeLabels& level : clustering.levels) {
      const bool is_chosen = &level == &clustering.labels();
      level = appended(std::move(level), small);
      level = window_.to_rows(is_chosen ? numbered(std::move(level)) : std::move(level));
    }
    return clustering;
  }

  /// The candidates in the range, if there was a choice, each with `more` clusters beside its own.
  std::vector<Fit> tried(Index more) const {
    const auto [least, most] = options_.ranks;
    std::vector<Fit> fits;
    if (!searches() || least == most) return fits;
    for (const Candidate& candidate : state_.candidates.by_count()) {
      Fit fit = candidate.fit;
      fit.count += more;
      if (fit.count >= least && fit.count <= most) fits.push_back(fit);
    }
    return fits;
  }

  bool searches() const { return start_ == nullptr && !options_.resolution; }
  const Candidate& best() const { return state_.candidates.best(); }
  bool is_weak() const { return best().score(kHighestMarkup) < 0; }
  /// A search that was cut short can't tell that there is none.
  Structure structure() const {
    const Structure found = judge(best().fit, graph_);
    return found == Structure::None && is_stopped_ ? Structure::Doubtful : found;
  }

  /// By more than `share` of the best's evidence.
  bool improves_on_best(const Candidate& found, double share) const {
    const double markup = state_.candidates.markup();
    return found.score(markup) - best().score(markup) > share * best().fit.evidence;
  }

  double share_of_small_components() const {
    const Index usual = std::clamp(kUsualClusters, options_.ranks.least, options_.ranks.most);
    return searches() ? kSmallComponent / static_cast<double>(usual) : 0;
  }

  Graph view(Weights weights) const {
    const float cap = weights == Weights::Ignored         ? 1
                      : weights == Weights::CappedAtHeavy ? input_.heavy
                                                          : input_.typical;
    return with_dispersion(whole_.capped(cap, &components_.large));
  }

  /// Each step draws its own numbers, so that a resumed search repeats it.
  MoveRules rules(double resolution, int passes = kPassesOfRung) {
    const Random random = Random(options_.solver.seed).fork(static_cast<int>(state_.next));
    return {resolution, random.fork(state_.cycles), passes, [this] { return goes_on(); }};
  }

  bool goes_on() {
    if (hooks_.goes_on && !is_stopped_)
      is_stopped_ = !hooks_.goes_on(doing_, [&] { return save_search(state_, window_); });
    return !is_stopped_;
  }

  const MatrixGraph& input_;
  const ClusterOptions& options_;
  const NodeLabels* start_;
  bool is_of_samples_;
  const SearchHooks& hooks_;
  RowWindow window_;
  SearchState state_;
  Graph whole_;  ///< With its true weights.
  GraphComponents components_;
  Graph graph_;  ///< The large components, with capped weights.
  Factorizer factorizer_;
  std::string doing_ = "growing clusters";
  bool is_stopped_ = false;
};

}  // namespace

Clustering find_clusters(const MatrixGraph& input, const ClusterOptions& options,
                         const SearchHints& hints, const SearchHooks& hooks) {
  return ClusterSearch(input, options, hints, hooks).run();
}

double search_bytes(const Graph& graph, RankRange ranks) {
  const double share = static_cast<double>(graph.own_nodes()) / static_cast<double>(graph.nodes());
  const Index count = std::clamp(kProbeColumns, ranks.least, ranks.most);
  const Index columns = ranks.least < ranks.most ? kFewClusters : generous(count);
  const bool may_factorize = ranks.least <= kFewClusters && graph.nodes() * count < kLargeX;
  const double factorizing =
      may_factorize ? share * Factorizer::bytes(graph.nodes(), graph.entries(),
                                                std::min(columns, kLargeX / graph.nodes()))
                    : 0;
  // Contracted graphs, and the labels and volumes of the moves.
  const double moving = static_cast<double>(
      (graph.comm().processes() > 1 ? 24 : 10) * graph.own_entries() + 60 * graph.slots());
  return std::max(factorizing, moving) + 100 * static_cast<double>(graph.own_nodes());
}

}  // namespace symnmf
