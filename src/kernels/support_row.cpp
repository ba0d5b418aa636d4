#include "kernels/support_row.hpp"

#include <bit>
#include <utility>

#include "kernels/cubic.hpp"
#include "kernels/targets.hpp"

#undef HWY_TARGET_INCLUDE
#define HWY_TARGET_INCLUDE "kernels/support_row.cpp"
#include <hwy/foreach_target.h>
#include <hwy/highway.h>

HWY_BEFORE_NAMESPACE();
namespace symnmf::HWY_NAMESPACE {
namespace {

namespace hn = hwy::HWY_NAMESPACE;

/// Whole vectors of a row of G cost less than picking the candidates from it. Gather instructions
/// measured slower than either.
template <class T>
bool has_many_candidates(const SupportRow<T>& row, const RowArray& G) {
  return row.count * 64 > G.columns() * Index{sizeof(T)};
}

/// Gx += weight·(the row of G of candidate k), at least for the candidates from `first` on.
template <class T>
HWY_INLINE void add_row_of_g(SupportRow<T>& row, const RowArray& G, Index k, T weight,
                             Index first) {
  const hn::ScalableTag<T> d;
  constexpr Index kLanes = hn::MaxLanes(d);
  const T* HWY_RESTRICT g = G.row<T>(row.columns[k]);
  T* HWY_RESTRICT gx = row.all_gx();
  const std::int32_t* columns = row.columns.data();
  const Index count = row.count;
  if (!has_many_candidates(row, G)) {
    for (Index l = first; l < count; ++l) gx[columns[l]] += weight * g[columns[l]];
    return;
  }
  const auto factor = hn::Set(d, weight);
  const Index last = columns[count - 1];
  Index j = columns[first] / kLanes * kLanes;
  for (const Index end = std::min(last, G.stride() - kLanes); j <= end; j += kLanes)
    hn::StoreU(hn::MulAdd(factor, hn::LoadU(d, g + j), hn::LoadU(d, gx + j)), d, gx + j);
  for (; j <= last; ++j) gx[j] += weight * g[j];
}

template <class T>
void find(SupportRow<T>& row, const RowArray& G, double shift) {
  const hn::ScalableTag<T> d;
  constexpr Index kLanes = hn::MaxLanes(d);
  const auto zero = hn::Zero(d);
  const auto least = hn::Set(d, static_cast<T>(shift));
  T* all_x = row.all_x.data();
  T* all_y = row.all_y.data();
  const T small = row.small;
  auto squares = zero;
  Index count = 0;
  for (Index j = 0, rank = G.columns(); j < rank; j += kLanes) {
    const auto y = hn::LoadU(d, all_y + j);
    squares = hn::MulAdd(y, y, squares);
    std::uint8_t bytes[8] = {};
    hn::StoreMaskBits(d, hn::Or(y > least, hn::LoadU(d, all_x + j) > zero), bytes);
    for (unsigned bits = bytes[0] | (kLanes > 8 ? bytes[1] << 8 : 0); bits != 0; bits &= bits - 1) {
      const auto c = static_cast<std::int32_t>(j) + std::countr_zero(bits);
      row.columns[count] = c;
      count += small == 0 || all_x[c] > 0 || all_y[c] > small * G.row<T>(c)[c] ? 1 : 0;
    }
  }
  row.y_squared = hn::GetLane(hn::SumOfLanes(d, squares));
  row.count = count;
  for (Index k = 0; k < count; ++k) {
    row.x[k] = row.start[k] = std::exchange(all_x[row.columns[k]], 0);
    row.y[k] = all_y[row.columns[k]];
  }
  for (Index j = 0, rank = G.columns(); j < rank; j += kLanes) {
    hn::StoreU(zero, d, all_y + j);
    hn::StoreU(zero, d, row.all_gx() + j);
  }
  for (Index k = 0; k < count; ++k) {
    if (row.x[k] != 0) add_row_of_g(row, G, k, row.x[k], 0);
  }
}

/// The series of cubic-inl.hpp, where it holds.
template <class T>
HWY_INLINE T root_of(T p, T s) {
  if (s <= 0) return 0;
  const T inverse = 1 / p;
  const T linear = s * inverse;
  const T e = linear * linear * inverse;
  if (!(e < T(sizeof(T) == 8 ? 7e-4 : 0.015))) return static_cast<T>(symnmf::cubic_root(p, s));
  return linear * (1 - e * (1 - e * (3 - e * (12 - e * (55 - 273 * e)))));
}

/// p and s are those of `update_entry` in rules-inl.hpp.
template <class T>
void update(SupportRow<T>& row, const RowArray& G, T shift, T m_ii, int passes) {
  const Index count = row.count;
  const T* start = row.start.data();
  const T* y = row.y.data();
  const T* all_gx = row.all_gx();
  T* xs = row.x.data();
  T norm = 0;
  for (Index k = 0; k < count; ++k) norm += xs[k] * xs[k];
  T overlap = norm;
  for (int pass = 0; pass < passes; ++pass) {
    for (Index k = 0; k < count; ++k) {
      const T x = xs[k];
      const T x0 = start[k];
      const T gx = all_gx[row.columns[k]];
      if (x + x0 == 0 && y[k] - shift <= gx) continue;
      const T g_kk = G.row<T>(row.columns[k])[row.columns[k]];
      const T other_norm = norm - x * x;
      const T other_overlap = overlap - x0 * x;
      const T p = other_norm + (g_kk - x0 * x0) - m_ii;
      const T s = x0 * other_overlap + (y[k] - shift - m_ii * x0) - (gx - g_kk * x);
      const T t = p > 0 ? root_of(p, s) : static_cast<T>(symnmf::cubic_root(0, s - p * x));
      if (t == x) continue;
      xs[k] = t;
      norm = other_norm + t * t;
      overlap = other_overlap + x0 * t;
      add_row_of_g(row, G, k, t - x, pass + 1 < passes ? 0 : k);
    }
  }
}

void find_floats(SupportRow<float>& row, const RowArray& G, double shift) { find(row, G, shift); }
void find_doubles(SupportRow<double>& row, const RowArray& G, double shift) { find(row, G, shift); }
void update_floats(SupportRow<float>& row, const RowArray& G, float shift, float m_ii, int passes) {
  update(row, G, shift, m_ii, passes);
}
void update_doubles(SupportRow<double>& row, const RowArray& G, double shift, double m_ii,
                    int passes) {
  update(row, G, shift, m_ii, passes);
}

}  // namespace
}  // namespace symnmf::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();

#if HWY_ONCE
namespace symnmf {

HWY_EXPORT(find_floats);
HWY_EXPORT(find_doubles);
HWY_EXPORT(update_floats);
HWY_EXPORT(update_doubles);

void find_candidates(SupportRow<float>& row, const RowArray& G, double shift) {
  HWY_DYNAMIC_DISPATCH(find_floats)(row, G, shift);
}

void find_candidates(SupportRow<double>& row, const RowArray& G, double shift) {
  HWY_DYNAMIC_DISPATCH(find_doubles)(row, G, shift);
}

void update_candidates(SupportRow<float>& row, const RowArray& G, double shift, double m_ii,
                       int passes) {
  HWY_DYNAMIC_DISPATCH(update_floats)
  (row, G, static_cast<float>(shift), static_cast<float>(m_ii), passes);
}

void update_candidates(SupportRow<double>& row, const RowArray& G, double shift, double m_ii,
                       int passes) {
  HWY_DYNAMIC_DISPATCH(update_doubles)(row, G, shift, m_ii, passes);
}

}  // namespace symnmf
#endif
