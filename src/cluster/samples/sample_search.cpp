#include "cluster/samples/sample_search.hpp"

#include "cluster/constants.hpp"
#include "cluster/hierarchy.hpp"
#include "cluster/partitions.hpp"
#include "cluster/samples/centres.hpp"
#include "cluster/samples/patches.hpp"
#include "cluster/samples/separation.hpp"
#include "cluster/small_components.hpp"
#include "comm/route.hpp"
#include "graph/merging.hpp"
#include "solver/saved.hpp"

namespace symnmf {
namespace {

using namespace cluster_constants;

/// Keeps the labels of those nodes that have one in `kept`.
NodeLabels restricted(const Communicator& comm, NodeLabels labels, const NodeLabels& kept) {
  for (std::size_t i = 0; i < labels.own.size(); ++i) {
    if (kept.own[i] < 0) labels.own[i] = -1;
  }
  return without_gaps(comm, std::move(labels));
}

class SampleSearch {
 public:
  SampleSearch(const MatrixGraph& input, const SampleSpace& space, const ClusterOptions& options,
               const SearchHints& hints, const SearchHooks& hooks)
      : input_(input),
        comm_(input.graph.comm()),
        space_(space),
        options_(options),
        hints_(hints),
        hooks_(hooks),
        resume_(hooks.resume),
        least_(std::min(options.ranks.least, space.distinct)),
        most_(std::min(options.ranks.most, space.distinct)) {}

  Clustering run() {
    const bool is_free = hints_.start == nullptr && !options_.resolution;
    const bool has_edges = input_.graph.entries() > 0;
    Clustering found = hints_.start != nullptr ? search(options_.ranks)
                       : !has_edges
                           ? Clustering{{{std::vector<NodeId>(space_.copies.size(), -1), 0}}}
                       : !is_free       ? search(options_.ranks)
                       : has_few_rows() ? Clustering{{rows_as_clusters()}}
                                        : choose();
    if (hints_.start == nullptr) {
      for (NodeLabels& level : found.levels) level = without_gaps(comm_, std::move(level));
      add_lone_rows(found);
    }
    std::vector<NodeId> unlabelled;
    for (NodeId i = 0; i < input_.graph.own_nodes(); ++i) {
      if (found.labels().own[i] < 0 && space_.first_copy[i] == input_.graph.id_of(i))
        unlabelled.push_back(i);
    }
    label_by_centres(comm_, space_.points, unlabelled, found.levels);
    for (NodeLabels& level : found.levels) {
      if (space_.distinct < input_.graph.nodes())
        level.own = fetch_values(comm_, space_.points.partition, level.own, space_.first_copy);
      if (hints_.start == nullptr) level = without_gaps(comm_, std::move(level));
    }
    NodeLabels& chosen = found.levels[found.chosen];
    if (hints_.start == nullptr) chosen = by_falling_size(input_.graph, chosen, chosen.count);
    return found;
  }

 private:
  /// Whether there are so few distinct rows that the neighbour graph tells nothing.
  bool has_few_rows() const {
    const bool are_repeated = 2 * space_.distinct <= input_.graph.nodes();
    return space_.distinct == least_ || (are_repeated && space_.distinct <= kFewDistinctRows);
  }

  NodeLabels rows_as_clusters() const {
    return join_by_centres(comm_, space_.points,
                           without_gaps(comm_, {space_.first_copy, input_.graph.nodes()}), most_);
  }

  /// Unlabelled distinct rows become clusters, the most repeated first: any until the range is
  /// reached, and then, while it has room, those with at least `kCopiesOfCluster` copies.
  void add_lone_rows(Clustering& found) const {
    const Index count = found.labels().count;
    std::vector<std::array<Index, 2>> lone;  // Minus the copies, and the row.
    for (Index i = 0; i < input_.graph.own_nodes(); ++i) {
      const NodeId row = input_.graph.id_of(i);
      const bool may_be_needed = count < least_ || space_.copies[i] >= kCopiesOfCluster;
      if (found.labels().own[i] < 0 && space_.first_copy[i] == row && may_be_needed)
        lone.push_back({-space_.copies[i], row});
    }
    std::ranges::sort(lone);
    lone.resize(std::clamp<Index>(most_ - count, 0, std::ssize(lone)));
    lone = comm_.concatenate(lone);
    std::ranges::sort(lone);
    for (Index k = 0; k < std::min(std::ssize(lone), most_ - count); ++k) {
      if (count + k >= least_ && -lone[k][0] < kCopiesOfCluster) break;
      const Index i = lone[k][1] - input_.graph.first_node();
      for (NodeLabels& level : found.levels) {
        const auto label = static_cast<NodeId>(level.count++);
        if (i >= 0 && i < input_.graph.own_nodes()) level.own[i] = label;
      }
      if (least_ < most_) found.structure = Structure::Clear;
    }
  }

  Clustering choose() {
    if (resume_ != nullptr && resume_->shared.contains("exact_rank")) {
      const double count = saved_values(*resume_, "exact_rank", 1)[0];
      return exactly(count > static_cast<double>(least_) ? most_ : least_);
    }
    const GraphComponents components = components_for(most_);
    const bool sees_densities = space_.dimension < kFewDimensions;
    if (least_ == most_ && !sees_densities && components.small.count == 0) return exactly(most_);

    const Clustering patches = search({1, input_.graph.nodes()});
    const NodeLabels merged =
        merge_patches(input_.graph.capped(kUncapped, &patches.labels()), space_, patches.labels());
    if (merged.count < least_) return exactly(least_);
    if (merged.count == 1 && most_ > 1) return whole_or_overlapping(merged, patches);
    if (merged.count <= most_) return around(merged, patches.levels.back());
    const NodeLabels large = restricted(comm_, merged, components.large);
    return sees_densities && large.count >= most_
               ? around(fewer(large, most_), patches.levels.back())
               : exactly(most_);
  }

  /// Small patches can't see the broad, shallow valleys between clusters that overlap.
  Clustering whole_or_overlapping(const NodeLabels& whole, const Clustering& patches) const {
    const Graph graph = with_dispersion(input_.graph.capped(input_.typical, &whole));
    const NodeLabels& finest = patches.levels.back();
    NodeLabels labels = patches.labels();
    for (Index count = std::min({labels.count, most_, kMostOverlapping}); count > 1; --count) {
      labels = with_count(graph, labels, count, rules(kPassesToEnd)).labels;
      if (!are_all_parted(labels)) continue;
      Clustering found = around(labels, finest);
      found.structure = Structure::Doubtful;
      return found;
    }
    // The best halves are the next level.
    Clustering found = around(labels, finest);
    if (labels.count > 1) found.levels.insert(found.levels.begin(), whole);
    return {std::move(found.levels), 0, Structure::None, std::move(found.tried)};
  }

  bool are_all_parted(const NodeLabels& labels) const {
    const std::vector<Index> sizes = sizes_of(comm_, labels);
    std::vector<GroupPair> pairs;
    for (NodeId a = 0; a < labels.count; ++a) {
      for (NodeId b = 0; b < a; ++b) pairs.emplace_back(a, b);
    }
    return std::ranges::all_of(
        separations(comm_, space_.points, labels.own, sizes, pairs),
        [](const Separation& apart) { return apart.valley < kValleyOfWholes; });
  }

  MoveRules rules(int passes) const { return {1, Random(options_.solver.seed), passes}; }

  GraphComponents components_for(Index count) const {
    return {input_.graph, input_.typical,
            kSmallComponent / static_cast<double>(std::min(count, kUsualClusters)), count};
  }

  Clustering exactly(Index count) {
    const NodeLabels large = components_for(count).large;
    if (large.count > count) return around(fewer(large, count), large);
    exact_rank_ = count;
    return search({count, count});
  }

  NodeLabels fewer(const NodeLabels& labels, Index count) const {
    const NodeLabels linked = merge_down(input_.graph.capped(kUncapped, &labels), labels, count);
    return join_by_centres(comm_, space_.points,
                           by_falling_size(input_.graph, linked, linked.count), count);
  }

  Clustering around(const NodeLabels& labels, const NodeLabels& finest) const {
    const Graph graph = with_dispersion(input_.graph.capped(input_.typical, &labels));
    Clustering found{
        hierarchy_around(graph, labels, candidate_of(graph, restricted(comm_, finest, labels)),
                         rules(kPassesOfRung)),
        0, labels.count > 1 ? Structure::Clear : Structure::None};
    found.choose_level_with(labels.count);
    for (const NodeLabels& level : found.levels) {
      if (least_ < most_ && level.count >= least_ && level.count <= most_)
        found.tried.push_back(fit_of(graph, level));
    }
    return found;
  }

  /// A run may search twice: for patches, and then for an exact count. A checkpoint says which it
  /// is of.
  Clustering search(RankRange ranks) {
    ClusterOptions options = options_;
    options.ranks = ranks;
    const auto goes_on = [&](const std::string& doing, const std::function<Snapshot()>& save) {
      const auto marked = [&] {
        Snapshot snapshot = save();
        if (exact_rank_ > 0) snapshot.shared["exact_rank"] = {static_cast<double>(exact_rank_)};
        return snapshot;
      };
      is_stopped_ = is_stopped_ || (hooks_.goes_on && !hooks_.goes_on(doing, marked));
      return !is_stopped_;
    };
    return find_clusters(input_, options, hints_, {goes_on, std::exchange(resume_, nullptr)});
  }

  const MatrixGraph& input_;
  const Communicator& comm_;
  const SampleSpace& space_;
  const ClusterOptions& options_;
  const SearchHints& hints_;
  const SearchHooks& hooks_;
  const Snapshot* resume_;
  Index least_, most_;
  Index exact_rank_ = 0;
  bool is_stopped_ = false;
};

}  // namespace

Clustering find_sample_clusters(const MatrixGraph& input, const SampleSpace& space,
                                const ClusterOptions& options, const SearchHints& hints,
                                const SearchHooks& hooks) {
  return SampleSearch(input, space, options, hints, hooks).run();
}

}  // namespace symnmf
