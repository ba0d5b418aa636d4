#include <gtest/gtest.h>

#include <random>

#include "graph/components.hpp"
#include "graph/scores.hpp"
#include "support/distribute.hpp"
#include "symnmf/labels.hpp"

namespace symnmf::testing {
namespace {

using Labels = std::vector<Index>;

TEST(Labels, AreTheFirstLargestColumnOrNone) {
  const std::vector<double> X{1, 2, 0, 0, 0, 0, 3, 3, 0, 0, 1e-300, 0};
  const Labels labels = labels_of(X, 3);
  EXPECT_EQ(labels, (Labels{1, kNoLabel, 0, 1}));
  const ClusterSizes sizes = cluster_sizes(labels, 3);
  EXPECT_EQ(sizes.sizes, (Labels{1, 2, 0}));
  EXPECT_EQ(sizes.unassigned, 1);
  EXPECT_EQ(sizes.empty_clusters, 1);
}

void expect_scores(const Labels& labels, const Labels& classes, double accuracy, double nmi,
                   double ari) {
  const Scores scores = score(labels, classes);
  EXPECT_NEAR(scores.accuracy, accuracy, 1e-12);
  EXPECT_NEAR(scores.nmi, nmi, 1e-12);
  EXPECT_NEAR(scores.ari, ari, 1e-12);
}

// The expected values are those of scikit-learn 1.2.
TEST(Scores, AgreeWithScikitLearn) {
  expect_scores({0, 0, 1, 1, 2, 2, 2, 0}, {1, 1, 0, 0, 0, 2, 2, 2}, 0.75, 0.558873038217,
                0.2380952380952);
  expect_scores({0, -1, -1, 1, 1, 2, 0}, {0, 0, 1, 1, 1, 1, 0}, 0.5714285714286, 0.4765989442359,
                0.1515151515152);
  expect_scores({0, 1, 0, 1}, {0, 0, 1, 1}, 0.5, 0, -0.5);
  expect_scores({0, 0, 0}, {4, 4, 4}, 1, 1, 1);
  expect_scores({0, 0, 0}, {0, 1, 2}, 0.3333333333333, 0, 0);
  expect_scores({2, 1, 0}, {0, 1, 2}, 1, 1, 1);
  expect_scores({0}, {0}, 1, 1, 1);
}

TEST(Scores, LeaveOutRowsOfUnknownClass) {
  expect_scores({0, 0, 1, 1}, {5, kNoLabel, 7, 7}, 1, 1, 1);
  EXPECT_EQ(score(Labels{0, 1}, Labels{kNoLabel, 3}).scored_rows, 1);
}

TEST(Scores, AccuracyIsTheBestOfAllMatchings) {
  for (std::uint64_t seed = 0; seed < 200; ++seed) {
    const Random random(seed);
    Labels labels(30);
    Labels classes(30);
    for (Index i = 0; i < 30; ++i) {
      labels[i] = random.below(2 * i, 2 + static_cast<Index>(seed % 4));
      classes[i] = random.below(2 * i + 1, 3 + static_cast<Index>(seed % 3));
    }
    Labels matching{0, 1, 2, 3, 4};
    double best = 0;
    do {
      double right = 0;
      for (Index i = 0; i < 30; ++i) right += matching[labels[i]] == classes[i] ? 1 : 0;
      best = std::max(best, right / 30);
    } while (std::next_permutation(matching.begin(), matching.end()));
    EXPECT_DOUBLE_EQ(score(labels, classes).accuracy, best) << "seed " << seed;
  }
}

TEST(Components, AreCountedAcrossProcesses) {
  // A path through 0, 9, 1, 8, 2; a pair; a node with only a loop; and two with nothing.
  const std::vector<std::pair<Index, Index>> edges{{0, 9}, {9, 1}, {1, 8}, {8, 2}, {3, 7}, {4, 4}};
  RowMatrix incidence = RowMatrix::Zero(10, std::ssize(edges) + 1);
  for (Index e = 0; e < std::ssize(edges); ++e) {
    incidence(edges[e].first, e) = 1;
    incidence(edges[e].second, e) = -1;
  }
  for (const Storage form : {Storage::Dense, Storage::Sparse}) {
    for (const bool factored : {false, true}) {
      const RowMatrix values = factored ? incidence : RowMatrix(incidence * incidence.transpose());
      const Components found = connected_components(world(), distribute(values, form), factored);
      EXPECT_EQ(std::tuple(found.count, found.isolated, found.largest), std::tuple(5, 3, 5));
    }
  }
}

TEST(Components, NameEachRowsFirstRowAndSizeInBlobsAndLongPaths) {
  constexpr Index kRows = 400;
  std::mt19937 random(5);
  for (const bool is_path : {false, true}) {
    // Nodes are dealt to groups, and each joins the latest of its group, or any earlier one.
    std::vector<Index> order(kRows), group_of(kRows);
    std::iota(order.begin(), order.end(), 0);
    std::ranges::shuffle(order, random);
    std::vector<std::vector<Index>> groups(30);
    RowMatrix incidence = RowMatrix::Zero(kRows, kRows);
    for (const Index node : order) {
      auto& group =
          groups[group_of[node] = random() % 4 > 0 ? 0 : static_cast<Index>(random() % 30)];
      if (!group.empty())
        incidence(is_path ? group.back() : group[random() % group.size()], node) = 1;
      incidence(node, node) = 1;
      group.push_back(node);
    }
    for (const bool factored : {false, true}) {
      const Table table = distribute(
          factored ? incidence : RowMatrix(incidence * incidence.transpose()), Storage::Sparse);
      std::vector<Component> own;
      EXPECT_EQ(connected_components(world(), table, factored, &own).largest, groups[0].size());
      const std::vector<Component> all = world().concatenate(own);
      ASSERT_EQ(all.size(), kRows);
      for (Index i = 0; i < kRows; ++i) {
        EXPECT_EQ(all[i].first_row, std::ranges::min(groups[group_of[i]]));
        EXPECT_EQ(all[i].size, groups[group_of[i]].size());
      }
    }
  }
}

TEST(Scores, OfSpreadRowsAreThoseOfAll) {
  std::mt19937 random(world().process());
  Labels labels(world().process() == 1 ? 0 : 500), classes;
  for (Index& label : labels) {
    label = static_cast<Index>(random() % 9) - 1;
    classes.push_back(random() % 3 > 0 ? label / 2 : static_cast<Index>(random() % 6) - 1);
  }
  const Scores spread = score(world(), labels, classes);
  const Scores whole = score(world().concatenate(labels), world().concatenate(classes));
  EXPECT_EQ(std::tie(spread.accuracy, spread.nmi, spread.ari, spread.scored_rows),
            std::tie(whole.accuracy, whole.nmi, whole.ari, whole.scored_rows));
  EXPECT_GT(spread.ari, 0.1);
}

}  // namespace
}  // namespace symnmf::testing
