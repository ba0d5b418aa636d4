#include "kernels/block_product.hpp"

#include <algorithm>
#include <bit>

#include "kernels/even_parts.hpp"
#include "kernels/row_array.hpp"
#include "kernels/targets.hpp"

#undef HWY_TARGET_INCLUDE
#define HWY_TARGET_INCLUDE "kernels/block_product.cpp"
#include <hwy/foreach_target.h>
#include <hwy/highway.h>

HWY_BEFORE_NAMESPACE();
namespace symnmf::HWY_NAMESPACE {
namespace hn = hwy::HWY_NAMESPACE;

/// The block of C that stays in registers: 24 of AVX-512's 32, or 12 of 16.
constexpr int kMaxRows = 6;
constexpr int kMaxVectors = hn::MaxLanes(hn::ScalableTag<float>()) >= 16 ? 4 : 2;

/// Walks along the four streams, over a product of several blocks. Each fetch takes a line from two
/// of them, and the next one from the other two.
///
/// The fetches are spread over the `steps` of the inner loops. But if a block's share is so small
/// that it won't stall, or if there are too few steps, it is fetched at once before the block.
class Prefetcher {
 public:
  Prefetcher(const Upcoming& upcoming, Index blocks, Index steps) {
    constexpr Index kLongestBurst = 8;
    const Index needed = (upcoming.bytes + 127) / 128;
    is_spread_ = needed > kLongestBurst * blocks && steps >= needed;
    burst_ = is_spread_ ? 0 : (needed + blocks - 1) / blocks;
    step_ = is_spread_ ? (upcoming.bytes / 2 + steps - 1) / steps : 64;
    const auto [a, b, c, d] = std::bit_cast<std::array<std::uintptr_t, 4>>(upcoming.streams);
    address_ = a;
    hop_ = c - a;
    apart_ = b - a;
    both_aparts_ = (b - a) + (d - c);
  }

  HWY_INLINE void before_block() {
    for (Index count = burst_; count > 0; --count) fetch();
  }
  /// If so, the caller must `fetch` at each step.
  bool is_spread() const { return is_spread_; }

  HWY_INLINE void fetch() {
    // NOLINTBEGIN(performance-no-int-to-ptr): the addresses may run past their array.
    __builtin_prefetch(reinterpret_cast<const void*>(address_), 0, 2);
    __builtin_prefetch(reinterpret_cast<const void*>(address_ + apart_), 0, 2);
    // NOLINTEND(performance-no-int-to-ptr)
    address_ += hop_;
    hop_ = step_ - hop_;
    apart_ = both_aparts_ - apart_;
  }

 private:
  bool is_spread_;
  Index burst_;
  std::uintptr_t address_;
  std::uintptr_t hop_;   ///< To the other pair of streams.
  std::uintptr_t step_;  ///< The sum of two hops.
  std::uintptr_t apart_;
  std::uintptr_t both_aparts_;
};

/// The calls of `fetch` that go with reading this much of a row of B: each fetches two lines.
constexpr Index fetches_for(Index bytes) { return (bytes + 127) / 128; }

/// The block of C at row i and column j.
template <int kRows, int kVectors, class Tag, class T>
HWY_NOINLINE void register_block(const BlockProduct<T>& p, Index i, Index j, Prefetcher& ahead) {
  const Tag d;
  constexpr int kLanes = hn::MaxLanes(Tag());
  constexpr int kFetches = fetches_for(kVectors * kLanes * sizeof(T));
  hn::Vec<Tag> sum[kRows][kVectors];
#pragma GCC unroll 32
  for (int e = 0; e < kRows * kVectors; ++e) sum[e / kVectors][e % kVectors] = hn::Zero(d);

  const T* a = p.a + i * p.a_row_step;
  const T* b = p.b + j;
  Prefetcher fetcher = ahead;
  fetcher.before_block();
  const bool fetches = fetcher.is_spread();
  for (Index k = p.depth; k > 0; --k, a += p.a_depth_step, b += p.b_stride) {
    for (int call = 0; call < kFetches && fetches; ++call) fetcher.fetch();
    hn::Vec<Tag> b_k[kVectors];
#pragma GCC unroll 4
    for (int v = 0; v < kVectors; ++v) b_k[v] = hn::LoadU(d, b + v * kLanes);
#pragma GCC unroll 8
    for (int row = 0; row < kRows; ++row) {
      const auto a_ik = hn::Set(d, a[row * p.a_row_step]);
#pragma GCC unroll 4
      for (int v = 0; v < kVectors; ++v) sum[row][v] = hn::MulAdd(a_ik, b_k[v], sum[row][v]);
    }
  }
  ahead = fetcher;

  const Index c_stride = p.c_stride;
  const bool accumulate = p.accumulate;
  T* c = p.c + i * c_stride + j;
#pragma GCC unroll 32
  for (int e = 0; e < kRows * kVectors; ++e) {
    T* place = c + e / kVectors * c_stride + e % kVectors * kLanes;
    const auto value = sum[e / kVectors][e % kVectors];
    hn::StoreU(accumulate ? value + hn::LoadU(d, place) : value, d, place);
  }
}

/// Picks the instance of `register_block` for a size that is known only at run time.
template <int kRows, int kVectors, class Tag, class T>
HWY_INLINE void sized_block(Index rows, Index vectors, const BlockProduct<T>& p, Index i, Index j,
                            Prefetcher& ahead) {
  if constexpr (kVectors > 1) {
    if (vectors < kVectors) {
      return sized_block<kRows, kVectors - 1, Tag>(rows, vectors, p, i, j, ahead);
    }
  }
  if constexpr (kRows > 1) {
    if (rows < kRows) return sized_block<kRows - 1, kVectors, Tag>(rows, kVectors, p, i, j, ahead);
  }
  register_block<kRows, kVectors, Tag>(p, i, j, ahead);
}

/// Columns j to j + vectors·lanes − 1 of C.
template <int kVectors, class Tag, class T>
HWY_INLINE void column_block(const BlockProduct<T>& p, const EvenParts& rows, Index j,
                             Index vectors, Prefetcher& ahead) {
  for (Index part = 0, i = 0; part < rows.parts; i += rows[part++]) {
    sized_block<kMaxRows, kVectors, Tag>(rows[part], vectors, p, i, j, ahead);
  }
}

template <class T>
void multiply_blocks(const BlockProduct<T>& p) {
  assert(p.width * sizeof(T) % RowArray::kVectorBytes == 0);
  using Full = hn::ScalableTag<T>;
  constexpr Index kLanes = hn::MaxLanes(Full());
  const EvenParts rows(p.rows, kMaxRows);
  const EvenParts vectors(p.width / kLanes, kMaxVectors);
  if (rows.parts == 0) return;
  const Index blocks = rows.parts * std::max<Index>(vectors.parts, 1);
  Prefetcher ahead(p.upcoming, blocks,
                   blocks * p.depth * fetches_for(vectors.size * kLanes * sizeof(T)));
  Index j = 0;
  for (Index part = 0; part < vectors.parts; j += kLanes * vectors[part++]) {
    column_block<kMaxVectors, Full>(p, rows, j, vectors[part], ahead);
  }
  if constexpr (kLanes * sizeof(T) > RowArray::kVectorBytes) {
    if (j < p.width) column_block<1, hn::Half<Full>>(p, rows, j, 1, ahead);
  }
}

template <class T>
void multiply_by_terms(const BlockProduct<T>& p, const Term<T>* terms, const Index* starts) {
  const hn::ScalableTag<T> d;
  constexpr Index kLanes = hn::MaxLanes(d);
  constexpr Index kWidth = kTermRowBytes / sizeof(T);
  constexpr int kVectors = std::min<Index>(12, kWidth / kLanes);
  constexpr Index kBlocksInRow = kWidth / (kVectors * kLanes);
  Prefetcher ahead(p.upcoming, p.rows * kBlocksInRow, (starts[p.rows] - starts[0]) * kBlocksInRow);
  for (Index i = 0; i < p.rows; ++i) {
    for (Index j = 0; j < kWidth; j += kVectors * kLanes) {
      hn::Vec<decltype(d)> sum[kVectors];
#pragma GCC unroll 12
      for (int v = 0; v < kVectors; ++v) sum[v] = hn::Zero(d);
      ahead.before_block();
      for (const Term<T>*term = terms + starts[i], *last = terms + starts[i + 1]; term < last;
           ++term) {
        if (ahead.is_spread()) ahead.fetch();
        const auto a_ik = hn::Set(d, term->weight);
        const T* b = p.b + term->offset + j;
#pragma GCC unroll 12
        for (int v = 0; v < kVectors; ++v)
          sum[v] = hn::MulAdd(a_ik, hn::LoadU(d, b + v * kLanes), sum[v]);
      }
      T* c = p.c + i * p.c_stride + j;
      const bool accumulate = p.accumulate;
#pragma GCC unroll 12
      for (int v = 0; v < kVectors; ++v) {
        hn::StoreU(accumulate ? sum[v] + hn::LoadU(d, c + v * kLanes) : sum[v], d, c + v * kLanes);
      }
    }
  }
}

void double_terms(const BlockProduct<double>& product, const Term<double>* terms,
                  const Index* starts) {
  multiply_by_terms(product, terms, starts);
}
void float_terms(const BlockProduct<float>& product, const Term<float>* terms,
                 const Index* starts) {
  multiply_by_terms(product, terms, starts);
}
void multiply_doubles(const BlockProduct<double>& product) { multiply_blocks(product); }
void multiply_floats(const BlockProduct<float>& product) { multiply_blocks(product); }

}  // namespace symnmf::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();

#if HWY_ONCE
namespace symnmf {

HWY_EXPORT(multiply_doubles);
HWY_EXPORT(multiply_floats);
HWY_EXPORT(double_terms);
HWY_EXPORT(float_terms);

void multiply_terms(const BlockProduct<double>& product, const Term<double>* terms,
                    const Index* starts) {
  HWY_DYNAMIC_DISPATCH(double_terms)(product, terms, starts);
}

void multiply_terms(const BlockProduct<float>& product, const Term<float>* terms,
                    const Index* starts) {
  HWY_DYNAMIC_DISPATCH(float_terms)(product, terms, starts);
}

void multiply_block(const BlockProduct<double>& product) {
  HWY_DYNAMIC_DISPATCH(multiply_doubles)(product);
}

void multiply_block(const BlockProduct<float>& product) {
  HWY_DYNAMIC_DISPATCH(multiply_floats)(product);
}

}  // namespace symnmf
#endif
