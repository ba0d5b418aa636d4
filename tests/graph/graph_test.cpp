#include <gtest/gtest.h>

#include "graph/contraction.hpp"
#include "graph/fit.hpp"
#include "graph/merging.hpp"
#include "graph/multilevel.hpp"
#include "graph/pieces.hpp"
#include "graph/spreading.hpp"
#include "graph/weight_sums.hpp"
#include "kernels/threads.hpp"
#include "support/graphs.hpp"

namespace symnmf::testing {
namespace {

TEST(WeightSums, AgreeWithAMapWhetherOrNotKeysCollide) {
  WeightSums sums;
  for (const Index bound : {1, 5, 1024, 1 << 30}) {
    const Random random(bound);
    std::map<Index, Weight> expected;
    std::map<Index, Weight> found;
    const auto list = [&](const auto& add) {
      for (Index k = 0; k < 900; ++k) {
        const Index key = random.below(k % 600, bound);
        add(key, k - 300, 0);
        expected[key] += k - 300;
      }
    };
    sums.sum(900, bound, list,
             [&](const auto& sum) { EXPECT_TRUE(found.emplace(sum.key, sum.weight).second); });
    EXPECT_EQ(found, expected);
  }
}

TEST(Graph, KeepsLoopsApartAndCapsAtTheTypicalWeight) {
  EdgeList edges = ring_of_cliques(3, 3);
  edges.join(0, 1, 1000);
  edges.join(4, 5, -0.25);
  edges.join(8, 8, 7);
  const MatrixGraph input = edges.on(world());
  const auto in_units = [&](Weight weight) { return input.unit * static_cast<double>(weight); };
  EXPECT_TRUE(input.is_weighted);
  EXPECT_EQ(in_units(world().concatenate(input.loops)[8]), 7);
  EXPECT_EQ(in_units(input.graph.sums().by_sign[0]), 2 * 1010);
  const Graph capped = input.graph.capped(input.typical);
  EXPECT_EQ(in_units(capped.sums().by_sign[0]), 2 * 11);
  EXPECT_EQ(in_units(capped.sums().by_sign[1]), 0.5);
  EXPECT_EQ(input.graph.capped(1).sums().volume(), 2 * 12);
}

TEST(Graph, ExtremeWeightsDontOverflow) {
  EdgeList edges = ring_of_cliques(3, 3);
  edges.join(0, 1, 1e300);
  edges.join(3, 4, 1e-300);
  const MatrixGraph input = edges.on(world());
  EXPECT_GT(input.graph.sums().by_sign[0], 0);
  EXPECT_EQ(input.graph.capped(input.typical).sums().volume(), 22 * input.typical + 2);
}

/// Large enough that the first contraction stays distributed.
const EdgeList& signed_edges() {
  static const EdgeList edges = planted_groups(9000, 30, 18, 0.3, true);
  return edges;
}

TEST(Contraction, SumsEachSignBetweenAndWithinGroups) {
  const Graph whole = signed_edges().on(alone()).graph.capped(1 << 16);
  const Graph graph = signed_edges().on(world()).graph.capped(1 << 16);
  for (const Index count : {7, 3000}) {
    const AllLabels all = labels_by(9000, [&](Index i) { return i == 5 ? -1 : i % count; });
    std::map<std::tuple<NodeId, NodeId, bool>, Weight> expected;
    for (Index i = 0; i < 9000; ++i) {
      whole.for_each_edge(i, [&](NodeId j, Weight weight) {
        if (all[i] >= 0 && all[j] >= 0) expected[{all[i], all[j], weight < 0}] += weight;
      });
    }
    const Graph spread = contract(graph, own_part(graph, all));
    EXPECT_EQ(spread.comm().processes(), count == 7 ? 1 : world().processes());
    const Graph contracted = spread.replicated();
    const std::vector<Totals> totals =
        world().concatenate(cluster_totals(graph, own_part(graph, all)));
    decltype(expected) found;
    for (NodeId c = 0; c < count; ++c) {
      contracted.for_each_edge(c, [&](NodeId d, Weight weight) {
        found[{c, d, weight < 0}] = weight;
      });
      const auto [positive, negative] = contracted.totals()[c].inside;
      if (positive > 0) found[{c, c, false}] = positive;
      if (negative > 0) found[{c, c, true}] = -negative;
      EXPECT_EQ(totals[c].inside, contracted.totals()[c].inside);
      EXPECT_EQ(totals[c].size, std::ranges::count(all, c));
    }
    ASSERT_EQ(found.size(), expected.size());
    for (const auto& [key, weight] : expected) ASSERT_FLOAT_EQ(found[key], weight);

    const AllLabels outer = labels_by(9000, [&](Index i) { return i == 5 ? -1 : i % count % 5; });
    const NodeLabels lifted = lift(graph, own_part(graph, all), spread, own_part(graph, outer));
    EXPECT_EQ(gathered(graph, project(own_part(graph, all), spread, lifted)), outer);
  }
}

TEST(Moves, FindCliquesAndStayWithinGivenClusters) {
  const Graph graph = ring_of_cliques(12, 6).on(world()).graph;
  EXPECT_EQ(in_order(gathered(graph, move_nodes(graph, graph.singletons(), {}))),
            labels_by(72, [](Index i) { return i / 6; }));
  const AllLabels halves = labels_by(72, [](Index i) { return i / 3; });
  const NodeLabels within = own_part(graph, halves);
  EXPECT_EQ(in_order(gathered(graph, move_nodes(graph, graph.singletons(), {}, &within))), halves);
  EXPECT_EQ(move_nodes(graph, graph.singletons(), {.resolution = 100}).own, graph.singletons().own);
}

TEST(Moves, EndWhenTheyAreToldTo) {
  const Graph graph = signed_edges().on(world()).graph;
  int passes = 0;
  move_nodes(graph, graph.singletons(), {.goes_on = [&] { return ++passes < 2; }});
  EXPECT_EQ(passes, 2);
}

TEST(Leiden, FindsThePlantedGroupsAlikeOnAnyProcessesAndThreads) {
  const auto run = [](const Communicator& comm, int threads) {
    const ThreadLimit limit(threads);
    const Graph graph = with_dispersion(signed_edges().on(comm).graph);
    const NodeLabels labels =
        leiden_cycle(graph, graph.singletons(), {.resolution = 2, .random = Random(3)});
    return std::pair(gathered(graph, labels), fit_of(graph, labels).evidence);
  };
  const auto expected = run(alone(), 1);
  EXPECT_EQ(run(world(), 1), expected);
  EXPECT_EQ(run(alone(), world().processes() == 1 ? 3 : 1), expected);
  Index with_their_group = 0;
  for (Index i = 30; i < 9000; ++i) with_their_group += expected.first[i] == expected.first[i - 30];
  EXPECT_GT(with_their_group, 8900);
}

TEST(Pieces, FollowALongPathAcrossProcesses) {
  const std::vector<Index> order = Random(1).permutation(3000);
  EdgeList path{3000};
  for (Index k = 1; k < 3000; ++k) path.join(order[k - 1], order[k]);
  AllLabels labels(3000), halves(3000), pieces(3000), cut_pieces(3000);
  for (NodeId k = 0; k < 3000; ++k) {
    labels[order[k]] = k == 0 ? -1 : k / 1000 % 2;
    halves[order[k]] = k / 1500;
    pieces[order[k]] = k == 0 ? -1 : k / 1000;
    cut_pieces[order[k]] = k == 0 ? -1 : k / 1000 + k / 1500;
  }
  const Graph graph = path.on(world()).graph;
  const NodeLabels within = own_part(graph, halves);
  EXPECT_EQ(gathered(graph, connected_pieces(graph, own_part(graph, labels))), in_order(pieces));
  EXPECT_EQ(gathered(graph, connected_pieces(graph, own_part(graph, labels), &within)),
            in_order(cut_pieces));
}

TEST(Merging, TakesTheClosestFirstAndStopsAtComponents) {
  EdgeList edges = ring_of_cliques(4, 5);
  edges.join(7, 12);
  edges.add_clique(3);
  const Graph graph = edges.on(world()).graph;
  const NodeLabels cliques = own_part(graph, labels_by(23, [](Index i) { return i / 5; }));
  EXPECT_EQ(gathered(graph, merge_down(graph, cliques, 4)),
            labels_by(23, [](Index i) { return i / 5 - (i >= 10 ? 1 : 0); }));
  EXPECT_EQ(gathered(graph, merge_down(graph, cliques, 1)),
            labels_by(23, [](Index i) { return i / 20; }));
}

TEST(Merging, ReachesTheCountAlikeOnAnyProcesses) {
  const auto run = [](const Communicator& comm) {
    const Graph graph = signed_edges().on(comm).graph;
    return gathered(graph, merge_down(graph, graph.singletons(), 6001));
  };
  const AllLabels labels = run(world());
  EXPECT_EQ(std::ranges::max(labels), 6000);
  EXPECT_EQ(labels, run(alone()));
}

TEST(Spreading, GoesOutwardFromTheLabels) {
  EdgeList path{9};
  for (Index i = 1; i < 7; ++i) path.join(i - 1, i, i == 4 ? 2 : 1);
  path.join(7, 8);
  const Graph graph = path.on(world()).graph;
  const NodeLabels ends = own_part(graph, {0, -1, -1, -1, -1, -1, 1, -1, -1});
  EXPECT_EQ(gathered(graph, spread_labels(graph, ends)), (AllLabels{0, 0, 0, 1, 1, 1, 1, -1, -1}));
  EXPECT_EQ(gathered(graph, spread_labels(graph, ends, AllLabels(graph.own_nodes(), 0)))[3], 0);
}

TEST(Fit, OfTwoTrianglesIsAsWorkedByHand) {
  EdgeList edges;
  edges.add_clique(3);
  edges.add_clique(3);
  edges.join(0, 3);
  const Graph graph = edges.on(world()).graph;
  const NodeLabels labels = own_part(graph, {0, 0, 0, 1, 1, 1});
  for (const Fit& fit : {fit_of(graph, labels), fit_of(contract(graph, labels))}) {
    EXPECT_NEAR(fit.modularity, 6.0 / 7 - 0.5, 1e-12);
    EXPECT_NEAR(fit.modularity_at(2), 6.0 / 7 - 1, 1e-12);
    // 6 of the 15 pairs lie within the triangles.
    EXPECT_NEAR(fit.evidence, 6 * std::log(6 / 2.8) + std::log(1 / 4.2), 1e-9);
    EXPECT_NEAR(fit.price, std::log(5 * 20 / 2), 1e-9);
    EXPECT_NEAR(fit.resolution, (10.0 / 7) / std::log(6), 1e-12);
  }
}

TEST(Fit, OneEdgeIsOneObservationInASparseGraph) {
  EXPECT_NEAR(with_dispersion(planted_groups(2000, 1, 6, 1).on(world()).graph).sums().dispersion, 1,
              0.01);
}

}  // namespace
}  // namespace symnmf::testing
