#include "kernels/support_row.hpp"

#include <algorithm>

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

/// Copies the candidates' columns of the rows of G of the listed candidates. Permuting whole
/// vectors measured faster than gather instructions.
template <std::size_t kRows, class T>
HWY_INLINE void narrow(SupportRow<T>& row, const SupportGram<T>& G, const Index* listed) {
  const hn::ScalableTag<T> d;
  const hn::RebindToSigned<decltype(d)> di;
  const Index width = in_whole_vectors(row.count) + kSupportLanes;
  if (const Index needed = row.narrowed_size + kRows * width; needed > std::ssize(row.narrowed))
    row.narrowed.resize(2 * needed);
  const T* from[kRows];
  for (std::size_t m = 0; m < kRows; ++m) {
    from[m] = G.row(row.columns[listed[m]]);
    row.places[listed[m]] = row.narrowed_size + m * width;
  }
  row.rows_of_g = row.narrowed.data();
  T* to = row.narrowed.data() + row.narrowed_size;
  row.narrowed_size += kRows * width;
  const auto* columns = row.columns.data();
  const auto last_lane = hn::Set(di, hn::MaxLanes(d) - 1);
  for (const auto [j, k] : std::span(row.stretches.data(), row.stretch_count)) {
    const auto lanes = hn::IndicesFromVec(d, hn::And(hn::LoadU(di, columns + k), last_lane));
    for (std::size_t m = 0; m < kRows; ++m)
      hn::StoreU(hn::TableLookupLanes(hn::LoadU(d, from[m] + j), lanes), d, to + m * width + k);
  }
}

template <class T>
void list_candidates(SupportRow<T>& row, const SupportGram<T>& G, T shift) {
  const hn::ScalableTag<T> d;
  const hn::RebindToSigned<decltype(d)> di;
  const auto zero = hn::Zero(d);
  const auto least = hn::Set(d, shift);
  const auto small = hn::Set(d, row.small);
  T* all_x = row.all_x.data();
  T* all_y = row.all_y.data();
  const T* diagonal = G.diagonal();
  auto squares = zero;
  std::int32_t count = 0;
  Index stretches = 0;
  for (std::int32_t j = 0, width = G.width(); j < width; j += hn::MaxLanes(d)) {
    const auto x = hn::LoadU(d, all_x + j);
    const auto y = hn::LoadU(d, all_y + j);
    if (hn::AllTrue(d, hn::Or(x, y) == zero)) continue;
    squares = hn::MulAdd(y, y, squares);
    const auto is_candidate =
        hn::Or(x > zero, y > hn::Max(least, small * hn::LoadU(d, diagonal + j)));
    hn::StoreU(hn::Compress(hn::Iota(di, j), hn::RebindMask(di, is_candidate)), di,
               &row.columns[count]);
    hn::StoreU(hn::Compress(x, is_candidate), d, &row.x[count]);
    hn::StoreU(hn::Compress(y, is_candidate), d, &row.y[count]);
    hn::StoreU(zero, d, all_x + j);
    hn::StoreU(zero, d, all_y + j);
    const auto found = static_cast<std::int32_t>(hn::CountTrue(d, is_candidate));
    row.stretches[stretches] = {j, count};
    stretches += found > 0 ? 1 : 0;
    count += found;
  }
  row.y_squared = hn::GetLane(hn::SumOfLanes(d, squares));
  row.count = count;
  row.stretch_count = stretches;
}

template <class T>
void sum_rows_of_g(SupportRow<T>& row) {
  const hn::ScalableTag<T> d;
  for (Index l = 0; l < row.count; l += 2 * hn::MaxLanes(d)) {
    auto first = hn::Zero(d), second = first;
    for (const Index k : std::span(row.support.data(), row.support_size)) {
      const T* g = row.rows_of_g + row.places[k] + l;
      const auto x = hn::Set(d, row.x[k]);
      first = hn::MulAdd(x, hn::LoadU(d, g), first);
      second = hn::MulAdd(x, hn::LoadU(d, g + hn::MaxLanes(d)), second);
    }
    hn::StoreU(first, d, &row.gx[l]);
    hn::StoreU(second, d, &row.gx[l + hn::MaxLanes(d)]);
  }
}

template <class T>
void find(SupportRow<T>& row, const SupportGram<T>& G, double shift) {
  list_candidates(row, G, static_cast<T>(shift));
  const Index count = row.count;
  std::copy_n(row.x.begin(), count, row.start.begin());
  Index* support = row.support.data();
  Index size = 0;
  for (Index k = 0; k < count; ++k) {
    row.places[k] = -1;
    support[size] = k;
    size += row.x[k] > 0 ? 1 : 0;
  }
  row.narrowed_size = 0;
  Index done = 0;
  for (; done + 4 <= size; done += 4) narrow<4>(row, G, support + done);
  for (; done < size; ++done) narrow<1>(row, G, support + done);
  row.support_size = size;
  sum_rows_of_g(row);
}

template <class T>
Descent descent(const SupportRow<T>& row, T shift) {
  const hn::ScalableTag<T> d;
  auto squares = hn::Zero(d), largest = squares;
  for (Index k = 0; k < row.count; k += hn::MaxLanes(d)) {
    const auto fall = hn::LoadU(d, &row.y[k]) - hn::LoadU(d, &row.gx[k]) - hn::Set(d, shift);
    const auto counted =
        hn::IfThenElseZero(hn::FirstN(d, row.count - k), hn::Max(fall, hn::Zero(d)));
    squares = hn::MulAdd(counted, counted, squares);
    largest = hn::Max(largest, counted);
  }
  return {hn::GetLane(hn::SumOfLanes(d, squares)), hn::GetLane(hn::MaxOfLanes(d, largest))};
}

/// The series of cubic-inl.hpp, where it holds. Most entries are tiny, and need one term of it.
template <class T>
HWY_INLINE T root_of(T p, T s) {
  const T inverse = 1 / p;
  const T linear = std::max<T>(s, 0) * inverse;
  const T e = linear * linear * inverse;
  if (e < T(sizeof(T) == 8 ? 5e-9 : 1e-4)) return linear - linear * e;
  if (!(e < T(sizeof(T) == 8 ? 7e-4 : 0.015))) return static_cast<T>(symnmf::cubic_root(p, s));
  return linear * (1 - e * (1 - e * (3 - e * (12 - e * (55 - 273 * e)))));
}

/// p and s are those of `update_entry` in rules-inl.hpp.
template <class T>
void update(SupportRow<T>& row, const SupportGram<T>* G, T shift, T m_ii, int passes) {
  const hn::ScalableTag<T> d;
  constexpr Index kLanes = hn::MaxLanes(d);
  const Index count = row.count;
  const T* start = row.start.data();
  const T* y = row.y.data();
  T* gx = row.gx.data();
  T* xs = row.x.data();
  T norm = 0;
  for (Index k = 0; k < count; ++k) norm += xs[k] * xs[k];
  T overlap = norm;
  for (int pass = 0; pass < passes; ++pass) {
    for (Index k = 0; k < count; ++k) {
      const T x = xs[k];
      const T x0 = start[k];
      if ((x + x0 == 0) & (y[k] - shift <= gx[k])) continue;
      if (row.places[k] < 0) narrow<1>(row, *G, &k);
      const T* g = row.rows_of_g + row.places[k];
      const T g_kk = g[k];
      const T other_norm = norm - x * x;
      const T other_overlap = overlap - x0 * x;
      const T p = other_norm + (g_kk - x0 * x0 - m_ii);
      const T s = x0 * other_overlap + (y[k] - shift - m_ii * x0 + g_kk * x) - gx[k];
      const T t = p > 0 ? root_of(p, s) : static_cast<T>(symnmf::cubic_root(0, s - p * x));
      xs[k] = t;
      norm = other_norm + t * t;
      overlap = other_overlap + x0 * t;
      const auto change = hn::Set(d, t - x);
      for (Index l = 0; l < count; l += kLanes)
        hn::StoreU(hn::MulAdd(change, hn::LoadU(d, g + l), hn::LoadU(d, gx + l)), d, gx + l);
    }
  }
}

void find_floats(SupportRow<float>& row, const SupportGram<float>& G, double shift) {
  find(row, G, shift);
}
void find_doubles(SupportRow<double>& row, const SupportGram<double>& G, double shift) {
  find(row, G, shift);
}
void gx_floats(SupportRow<float>& row) { sum_rows_of_g(row); }
void gx_doubles(SupportRow<double>& row) { sum_rows_of_g(row); }
Descent descent_floats(const SupportRow<float>& row, float shift) { return descent(row, shift); }
Descent descent_doubles(const SupportRow<double>& row, double shift) { return descent(row, shift); }
void update_floats(SupportRow<float>& row, const SupportGram<float>* G, float shift, float m_ii,
                   int passes) {
  update(row, G, shift, m_ii, passes);
}
void update_doubles(SupportRow<double>& row, const SupportGram<double>* G, double shift,
                    double m_ii, int passes) {
  update(row, G, shift, m_ii, passes);
}

}  // namespace
}  // namespace symnmf::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();

#if HWY_ONCE
namespace symnmf {

HWY_EXPORT(find_floats);
HWY_EXPORT(find_doubles);
HWY_EXPORT(gx_floats);
HWY_EXPORT(gx_doubles);
HWY_EXPORT(descent_floats);
HWY_EXPORT(descent_doubles);
HWY_EXPORT(update_floats);
HWY_EXPORT(update_doubles);

void find_candidates(SupportRow<float>& row, const SupportGram<float>& G, double shift) {
  HWY_DYNAMIC_DISPATCH(find_floats)(row, G, shift);
}

void find_candidates(SupportRow<double>& row, const SupportGram<double>& G, double shift) {
  HWY_DYNAMIC_DISPATCH(find_doubles)(row, G, shift);
}

void find_gx(SupportRow<float>& row) { HWY_DYNAMIC_DISPATCH(gx_floats)(row); }

void find_gx(SupportRow<double>& row) { HWY_DYNAMIC_DISPATCH(gx_doubles)(row); }

Descent descent_of(const SupportRow<float>& row, double shift) {
  return HWY_DYNAMIC_DISPATCH(descent_floats)(row, static_cast<float>(shift));
}

Descent descent_of(const SupportRow<double>& row, double shift) {
  return HWY_DYNAMIC_DISPATCH(descent_doubles)(row, shift);
}

void update_candidates(SupportRow<float>& row, const SupportGram<float>* G, double shift,
                       double m_ii, int passes) {
  HWY_DYNAMIC_DISPATCH(update_floats)
  (row, G, static_cast<float>(shift), static_cast<float>(m_ii), passes);
}

void update_candidates(SupportRow<double>& row, const SupportGram<double>* G, double shift,
                       double m_ii, int passes) {
  HWY_DYNAMIC_DISPATCH(update_doubles)(row, G, shift, m_ii, passes);
}

}  // namespace symnmf
#endif
