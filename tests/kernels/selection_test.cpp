#include "kernels/selection.hpp"

#include <gmock/gmock.h>

#include <numeric>

#include "kernels/random.hpp"
#include "support/targets.hpp"

namespace symnmf::testing {
namespace {

/// The plain twin.
std::vector<std::int32_t> places_at_least(std::span<const float> scores, float least) {
  std::vector<std::int32_t> places;
  for (std::int32_t j = 0; j < std::ssize(scores); ++j) {
    if (scores[j] >= least) places.push_back(j);
  }
  return places;
}

/// Distinct scores of both signs, and after them a slack that would win if it were counted.
std::vector<float> scores_with_slack(Index count) {
  std::vector<float> scores(count + kSelectionSlack, 1e30F);
  for (Index j = 0; j < count; ++j)
    scores[j] = static_cast<float>((Random(count).below(j, 200) - 100) * count + j);
  return scores;
}

TEST(Selection, PlainTwinKeepsTiesAndTheOrder) {
  EXPECT_THAT(places_at_least(std::vector{2.F, -1.F, 1.F, 0.F}, 1), ::testing::ElementsAre(0, 2));
}

TEST(Selection, CopiesWhatThePlainTwinDoesOnEveryTarget) {
  for_each_target([] {
    for (const Index count : {0, 1, 3, 15, 16, 17, 300}) {
      const std::vector<float> scores = scores_with_slack(count);
      std::vector<std::int32_t> ids(scores.size());
      std::iota(ids.begin(), ids.end(), 0);
      for (const float least : {-1e9F, 0.F, scores[count / 2], 1e9F}) {
        std::vector<float> kept_scores(scores.size());
        std::vector<std::int32_t> kept(scores.size());
        kept.resize(copy_at_least(scores.data(), ids.data(), count, least,
                                  {kept_scores.data(), kept.data()}));
        ASSERT_EQ(kept, places_at_least(std::span(scores).first(count), least));
        for (std::size_t k = 0; k < kept.size(); ++k) EXPECT_EQ(kept_scores[k], scores[kept[k]]);
      }
    }
  });
}

TEST(Selection, FindsACutUnlessTiesLeaveNoneOnEveryTarget) {
  for_each_target([] {
    for (const Index count : {3, 15, 16, 17, 300}) {
      const std::vector<float> scores = scores_with_slack(count);
      for (const Index wanted : {Index{1}, count / 2, count - 1}) {
        const float cut = cut_for(scores.data(), count, wanted, wanted).value_or(1e9F);
        EXPECT_EQ(std::ssize(places_at_least(std::span(scores).first(count), cut)), wanted);
      }
      const std::vector<float> tied(count + kSelectionSlack, 2);
      EXPECT_FALSE(cut_for(tied.data(), count, 1, count - 1));
    }
  });
}

}  // namespace
}  // namespace symnmf::testing
