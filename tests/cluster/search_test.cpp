#include "cluster/search.hpp"

#include <gtest/gtest.h>

#include <set>

#include "cluster/measures.hpp"
#include "graph/pieces.hpp"
#include "support/graphs.hpp"

namespace symnmf::testing {
namespace {

struct Found {
  std::vector<AllLabels> levels;
  AllLabels labels;
  Index count;
  Structure structure;

  bool operator==(const Found&) const = default;
};

Found search(const EdgeList& edges, RankRange ranks = {}, const SearchHooks& hooks = {},
             const Communicator& comm = world()) {
  const MatrixGraph input = edges.on(comm);
  ClusterOptions options{.ranks = {ranks.least, ranks.most != 0 ? ranks.most : edges.nodes}};
  options.solver.threads = 1;
  Clustering clustering;
  comm.together([&] { clustering = find_clusters(input, options, {}, hooks); });
  Found found{{},
              gathered(input.graph, clustering.labels()),
              clustering.labels().count,
              clustering.structure};
  for (const NodeLabels& level : clustering.levels) {
    found.levels.push_back(gathered(input.graph, level));
    EXPECT_EQ(connected_pieces(input.graph, level).count, level.count);
  }
  for (std::size_t k = 1; k < found.levels.size(); ++k) {
    std::set<std::pair<NodeId, NodeId>> pairs;
    for (Index i = 0; i < edges.nodes; ++i) {
      if (found.levels[k][i] >= 0) pairs.emplace(found.levels[k][i], found.levels[k - 1][i]);
    }
    EXPECT_EQ(std::ssize(pairs), clustering.levels[k].count) << "level " << k << " isn't nested";
  }
  return found;
}

double share_with_their_group(const AllLabels& labels, Index groups) {
  double same = 0;
  for (Index i = groups; i < std::ssize(labels); ++i) same += labels[i] == labels[i - groups];
  return same / static_cast<double>(std::ssize(labels) - groups);
}

TEST(Search, FindsManyCliquesThatModularityWouldJoin) {
  const Found found = search(ring_of_cliques(300, 5));
  EXPECT_EQ(in_order(found.labels), labels_by(1500, [](Index i) { return i / 5; }));
  EXPECT_EQ(found.structure, Structure::Clear);
  EXPECT_GT(found.levels.size(), 2U);
}

TEST(Search, GivesEveryCountThatIsAskedFor) {
  for (const Index count : {1, 2, 5, 6, 7, 13, 29, 30}) {
    const Found found = search(ring_of_cliques(6, 5), {count, count});
    EXPECT_EQ(found.count, count);
    EXPECT_EQ(std::ssize(std::set(found.labels.begin(), found.labels.end())), count);
  }
}

TEST(Search, AFinerLevelHasTheCliquesBelowAGivenCount) {
  EXPECT_EQ(in_order(search(ring_of_cliques(24, 6), {3, 3}).levels.back()),
            labels_by(144, [](Index i) { return i / 6; }));
}

TEST(Search, ARandomGraphIsOneClusterAndAWeakOneIsDoubtful) {
  for (const Index degree : {3, 10}) {
    const Found found = search(planted_groups(1000, 1, degree, 1));
    EXPECT_EQ(std::pair(found.count, found.structure), std::pair(Index{1}, Structure::None));
  }
  const Found weak = search(planted_groups(1500, 2, 10, 0.54));
  EXPECT_EQ(std::pair(weak.count, weak.structure), std::pair(Index{2}, Structure::Doubtful));
  EXPECT_GT(share_with_their_group(weak.labels, 2), 0.7);
}

TEST(Search, SmallComponentsGetClustersOnlyIfThereIsRoom) {
  EdgeList edges = ring_of_cliques(3, 30);
  for (int k = 0; k < 20; ++k) edges.add_clique(2);
  ++edges.nodes;
  for (const RankRange ranks : {RankRange{}, {23, 23}, {3, 3}, {2, 10}}) {
    const Found found = search(edges, ranks);
    const bool has_room = ranks.most == 0 || ranks.most == 23;
    EXPECT_EQ(in_order(found.labels), labels_by(131, [&](Index i) {
                return i < 90 ? i / 30 : has_room && i < 130 ? 3 + (i - 90) / 2 : -1;
              }));
  }
}

/// Too large to be replicated.
const EdgeList& large_edges() {
  static const EdgeList edges = planted_groups(8000, 5, 18, 0.5);
  return edges;
}

TEST(Search, ResumesFromAnyPassOnOtherProcesses) {
  for (const EdgeList& edges : {planted_groups(400, 8, 8, 0.3, true), large_edges()}) {
    std::vector<Snapshot> snapshots;
    std::string last;
    const auto keep = [&](const std::string& doing, const std::function<Snapshot()>& snapshot) {
      if (std::exchange(last, doing) != doing) snapshots.push_back(snapshot());
      return true;
    };
    const Found whole = search(edges, {}, {keep}, alone());
    EXPECT_GT(share_with_their_group(whole.labels, edges.nodes == 400 ? 8 : 5), 0.9);
    const Partition blocks = uneven_partition(edges.nodes);
    ASSERT_GT(snapshots.size(), 3U);
    for (std::size_t k = 0; k < snapshots.size();
         k += edges.nodes == 400 ? 1 : snapshots.size() - 2) {
      for (auto& [name, rows] : snapshots[k].rows)
        rows = rows.middleRows(blocks.begin(world().process()), blocks.count(world().process()))
                   .eval();
      EXPECT_TRUE(search(edges, {}, {.resume = &snapshots[k]}) == whole) << "step " << k;
    }
  }
}

TEST(Search, StoppedEarlyItStillGivesTheCount) {
  for (const int passes : {0, 3, 30}) {
    int calls = 0;
    const auto goes_on = [&](const auto&, const auto&) { return calls++ < passes; };
    EXPECT_EQ(search(planted_groups(600, 4, 12, 0.3), {4, 4}, {goes_on}).count, 4);
    EXPECT_EQ(calls, passes + 1);
  }
}

TEST(Search, AFailureOnOneProcessEndsAll) {
  for (const EdgeList& edges : {ring_of_cliques(9, 5), large_edges()}) {
    int calls = 0;
    const auto fail = [&](const auto&, const auto&) {
      if (++calls == 4 && world().process() == world().processes() - 1) throw Error("broken");
      world().roll_call();
      return true;
    };
    EXPECT_THAT([&] { search(edges, {}, {fail}); }, ::testing::ThrowsMessage<Error>("broken"));
  }
}

TEST(Measures, CountLoopsAndLeaveOutNegativeEdges) {
  EdgeList edges{5};
  edges.join(0, 1, 3);
  edges.join(0, 0, 2);
  edges.join(1, 2, 1);
  edges.join(2, 3, 4);
  edges.join(0, 3, -5);
  const MatrixGraph input = edges.on(world());
  const ClusterMeasures measures(input, own_part(input.graph, {1, 1, 0, 0, -1}));
  EXPECT_DOUBLE_EQ(measures.modularity(), 16.0 / 18 - 0.5);
  EXPECT_THAT(measures.conductances(), ::testing::Each(::testing::DoubleEq(1.0 / 9)));
  EXPECT_EQ(measures.picture(), (std::vector<double>{0, 4, 0, 1, 0, 4, 0, 0, 0, 0, 0, 0, 2,
                                                     3, 0, 1, 0, 3, 0, 0, 0, 0, 0, 0, 0}));
  RowMatrix sums(5, 2);
  sums << 0, 5, 1, 3, 4, 0, 4, 0, 0, 0;  // Node 2's weight of 1 to cluster 1 is pruned.
  const Table start{input.graph.partition(), 2, measures.start(std::nullopt, 0.3)};
  EXPECT_LT(largest_difference(collect(start), sums / std::sqrt(8)), 1e-12);
}

}  // namespace
}  // namespace symnmf::testing
