#include "kernels/selection.hpp"

#include "kernels/targets.hpp"

#undef HWY_TARGET_INCLUDE
#define HWY_TARGET_INCLUDE "kernels/selection.cpp"
#include <hwy/foreach_target.h>
#include <hwy/highway.h>

HWY_BEFORE_NAMESPACE();
namespace symnmf::HWY_NAMESPACE {
namespace {

namespace hn = hwy::HWY_NAMESPACE;

Index copy_scores(const float* scores, const std::int32_t* ids, Index count, float least,
                  Scored to) {
  const hn::ScalableTag<float> d;
  const hn::RebindToSigned<decltype(d)> di;
  const auto cut = hn::Set(d, least);
  Index copied = 0;
  for (Index j = 0; j < count; j += hn::MaxLanes(d)) {
    const auto some = hn::LoadU(d, scores + j);
    const auto passes = hn::And(some >= cut, hn::FirstN(d, count - j));
    hn::StoreU(hn::Compress(some, passes), d, to.scores + copied);
    hn::StoreU(hn::Compress(hn::LoadU(di, ids + j), hn::RebindMask(di, passes)), di,
               to.ids + copied);
    copied += static_cast<Index>(hn::CountTrue(d, passes));
  }
  return copied;
}

bool bisect_scores(const float* scores, Index count, Index fewest, Index most, float& cut) {
  constexpr int kMostHalvings = 24;
  const hn::ScalableTag<float> d;
  auto lowest = hn::Set(d, scores[0]), highest = lowest;
  for (Index j = 0; j < count; j += hn::MaxLanes(d)) {
    const auto some = hn::IfThenElse(hn::FirstN(d, count - j), hn::LoadU(d, scores + j), lowest);
    lowest = hn::Min(lowest, some);
    highest = hn::Max(highest, some);
  }
  float low = hn::GetLane(hn::MinOfLanes(d, lowest));
  float high = hn::GetLane(hn::MaxOfLanes(d, highest));
  for (int halving = 0; halving < kMostHalvings; ++halving) {
    cut = low / 2 + high / 2;
    Index reached = 0;
    for (Index j = 0; j < count; j += hn::MaxLanes(d)) {
      const auto passes =
          hn::And(hn::LoadU(d, scores + j) >= hn::Set(d, cut), hn::FirstN(d, count - j));
      reached += static_cast<Index>(hn::CountTrue(d, passes));
    }
    if (reached >= fewest && reached <= most) return true;
    (reached < fewest ? high : low) = cut;
  }
  return false;
}

}  // namespace
}  // namespace symnmf::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();

#if HWY_ONCE
namespace symnmf {

HWY_EXPORT(copy_scores);
HWY_EXPORT(bisect_scores);

Index copy_at_least(const float* scores, const std::int32_t* ids, Index count, float least,
                    Scored to) {
  return HWY_DYNAMIC_DISPATCH(copy_scores)(scores, ids, count, least, to);
}

std::optional<float> cut_for(const float* scores, Index count, Index fewest, Index most) {
  float cut = 0;
  return HWY_DYNAMIC_DISPATCH(bisect_scores)(scores, count, fewest, most, cut) ? std::optional(cut)
                                                                               : std::nullopt;
}

}  // namespace symnmf
#endif
