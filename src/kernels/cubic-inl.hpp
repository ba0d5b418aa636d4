// cubic.hpp for vectors. Included once for each SIMD target.

#if defined(SYMNMF_CUBIC_INL) == defined(HWY_TARGET_TOGGLE)
#ifdef SYMNMF_CUBIC_INL
#undef SYMNMF_CUBIC_INL
#else
#define SYMNMF_CUBIC_INL
#endif

#include <hwy/highway.h>

#include <bit>

#include "kernels/cubic.hpp"

HWY_BEFORE_NAMESPACE();
namespace symnmf::HWY_NAMESPACE {
namespace hn = hwy::HWY_NAMESPACE;

/// Newton's method on t³ + pt = s, for p, s ≥ 0, from the smaller of s/p and an estimate of ∛s.
template <class Tag, class V = hn::Vec<Tag>>
HWY_NOINLINE V cubic_root_by_newton(Tag d, V p, V s) {
  using T = hn::TFromD<Tag>;
  using Bits = hwy::MakeUnsigned<T>;
  const hn::RebindToUnsigned<Tag> bits;
  // A third of the exponent gives ∛s to 7 %; ⅓ = ¼ + ¹⁄₁₆ + ¹⁄₆₄ + …
  auto third = hn::ShiftRight<2>(hn::BitCast(bits, s));
  third = third + hn::ShiftRight<2>(third);
  third = third + hn::ShiftRight<4>(third);
  third = third + hn::ShiftRight<8>(third);
  const V estimate = hn::BitCast(d, third + hn::Set(bits, std::bit_cast<Bits>(T{1}) / 3 * 2));
  V t = hn::IfThenElse(s < p * estimate, s / p, estimate);
  for (int step = 0; step < (sizeof(T) == 8 ? 6 : 4); ++step) {
    const V square = t * t;
    t = hn::MulAdd(t + t, square, s) / hn::MulAdd(hn::Set(d, 3), square, p);
  }
  return hn::IfThenElseZero(s > hn::Zero(d), t);
}

template <class Tag, class V = hn::Vec<Tag>>
HWY_INLINE V cubic_root(Tag d, V p, V s) {
  s = hn::Max(s, hn::Zero(d));
  const V inverse = hn::Set(d, 1) / p;
  const V linear = s * inverse;
  // e is about an entry's share of its column's squared norm, so it is small for most rows.
  const V e = linear * linear * inverse;
  const V small = hn::Set(d, sizeof(hn::TFromD<Tag>) == 8 ? 7e-4 : 0.015);
  if (HWY_UNLIKELY(!hn::AllTrue(d, hn::Abs(e) < small))) return cubic_root_by_newton(d, p, s);
  // t = (s/p)(1 − e + 3e² − 12e³ + 55e⁴ − 273e⁵ + …)
  V series = hn::NegMulAdd(e, hn::Set(d, 273), hn::Set(d, 55));
  series = hn::NegMulAdd(e, series, hn::Set(d, 12));
  series = hn::NegMulAdd(e, series, hn::Set(d, 3));
  series = hn::NegMulAdd(e, series, hn::Set(d, 1));
  return hn::NegMulAdd(e * linear, series, linear);
}

template <class Tag, class V = hn::Vec<Tag>>
HWY_NOINLINE V quartic_minimiser(Tag d, V p, V s) {
  if (hn::AllTrue(d, p >= hn::Zero(d))) return cubic_root(d, p, s);
  hn::TFromD<Tag> ps[hn::MaxLanes(Tag())], ts[hn::MaxLanes(Tag())];
  hn::StoreU(p, d, ps);
  hn::StoreU(s, d, ts);
  for (size_t lane = 0; lane < hn::Lanes(d); ++lane) {
    ts[lane] = symnmf::quartic_minimiser(ps[lane], ts[lane]);
  }
  return hn::LoadU(d, ts);
}

}  // namespace symnmf::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();

#endif
