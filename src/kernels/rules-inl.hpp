// The update rules of solver/rules.hpp, with one row of X in each lane. P = G − x₀x₀ᵀ differs from
// row to row, so it is never formed: Px = Gx − x₀⟨x₀, x⟩. Included once for each SIMD target.

#if defined(SYMNMF_RULES_INL) == defined(HWY_TARGET_TOGGLE)
#ifdef SYMNMF_RULES_INL
#undef SYMNMF_RULES_INL
#else
#define SYMNMF_RULES_INL
#endif

#include <hwy/highway.h>

#include <numeric>

#include "kernels/block_product.hpp"
#include "kernels/cubic-inl.hpp"
#include "kernels/proposals.hpp"

HWY_BEFORE_NAMESPACE();
namespace symnmf::HWY_NAMESPACE {

/// Rows in lanes: entry j of the batch's rows is at [j·kRows, (j + 1)·kRows) in each array.
template <class T>
struct Batch {
  using Tag = hn::ScalableTag<T>;
  using V = hn::Vec<Tag>;
  /// Enough independent sums to hide the latency of a multiply-add.
  static constexpr int kVectors = 8;
  static constexpr Index kLanes = hn::MaxLanes(Tag());
  static constexpr Index kRows = kVectors * kLanes;

  static HWY_INLINE V load(const T* values, Index j, int v) {
    return hn::LoadU(Tag(), values + j * kRows + v * kLanes);
  }
  static HWY_INLINE void store(V vector, T* values, Index j, int v) {
    hn::StoreU(vector, Tag(), values + j * kRows + v * kLanes);
  }
  /// product = Gx.
  void multiply_by_gram() const {
    multiply_block(BlockProduct<T>{rank, kRows, rank, G, g_stride, 1, x, kRows, product, kRows});
  }

  Index rank;
  const T* G;
  Index g_stride;
  const T* start;  ///< x₀.
  const T* q;
  T* x;
  T* product;
  HWY_ALIGN T diagonal[kRows];  ///< Mᵢᵢ.
  HWY_ALIGN T norm[kRows];      ///< ‖x‖².
  HWY_ALIGN T overlap[kRows];   ///< ⟨x₀, x⟩.
};

/// The new entry j of vector v, given (Gx)ⱼ. `kInTurn` keeps the norm and the overlap current.
template <bool kExact, bool kInTurn, class T, class B = Batch<T>>
HWY_INLINE void update_entry(Batch<T>& b, Index j, int v, typename B::V g_jj, typename B::V gx) {
  const typename B::Tag d;
  const auto x = B::load(b.x, j, v);
  const auto x0 = B::load(b.start, j, v);
  const auto other_norm = hn::NegMulAdd(x, x, B::load(b.norm, 0, v));
  const auto other_overlap = hn::NegMulAdd(x0, x, B::load(b.overlap, 0, v));
  // p = ‖x‖² − xⱼ² + Pⱼⱼ − Mᵢᵢ and s = qⱼ − Σ_{l≠j} Pⱼₗxₗ
  const auto p = other_norm + hn::NegMulAdd(x0, x0, g_jj) - B::load(b.diagonal, 0, v);
  const auto s = hn::MulAdd(x0, other_overlap, B::load(b.q, j, v) - hn::NegMulAdd(g_jj, x, gx));
  const auto t =
      kExact ? quartic_minimiser(d, p, s)
             : cubic_root(d, hn::Max(p, hn::Zero(d)), hn::NegMulAdd(hn::Min(p, hn::Zero(d)), x, s));
  B::store(t, b.x, j, v);
  if constexpr (kInTurn) {
    B::store(hn::MulAdd(t, t, other_norm), b.norm, 0, v);
    B::store(hn::MulAdd(x0, t, other_overlap), b.overlap, 0, v);
  }
}

/// One pass of sBSUM or exact BCD along each row.
template <bool kExact, class T, class B = Batch<T>>
void update_entries_in_turn(Batch<T>& b) {
  const typename B::Tag d;
  for (Index j = 0; j < b.rank; ++j) {
    const T* g_j = b.G + j * b.g_stride;
    typename B::V gx[B::kVectors];
#pragma GCC unroll 8
    for (int v = 0; v < B::kVectors; ++v) gx[v] = hn::Zero(d);
    for (Index l = 0; l < b.rank; ++l) {
      const auto g_jl = hn::Set(d, g_j[l]);
#pragma GCC unroll 8
      for (int v = 0; v < B::kVectors; ++v) gx[v] = hn::MulAdd(g_jl, B::load(b.x, l, v), gx[v]);
    }
#pragma GCC unroll 8
    for (int v = 0; v < B::kVectors; ++v) B::store(gx[v], b.product, 0, v);
    const auto g_jj = hn::Set(d, g_j[j]);
    for (int v = 0; v < B::kVectors; ++v) {
      update_entry<kExact, true>(b, j, v, g_jj, B::load(b.product, 0, v));
    }
  }
}

/// sBSUM on each entry that `mask` allows, all from the same x.
template <class T, class B = Batch<T>>
void update_entries_at_once(Batch<T>& b, const T* mask) {
  b.multiply_by_gram();
  for (Index j = 0; j < b.rank; ++j) {
    const auto g_jj = hn::Set(typename B::Tag(), b.G[j * b.g_stride + j]);
    for (int v = 0; v < B::kVectors && mask[j] != 0; ++v) {
      update_entry<false, false>(b, j, v, g_jj, B::load(b.product, j, v));
    }
  }
}

/// S = max(largest row sum of P − Mᵢᵢ, 0).
template <class T, class B = Batch<T>>
void bound_curvature(const Batch<T>& b, T* bound) {
  const typename B::Tag d;
  typename B::V total[B::kVectors];
  for (int v = 0; v < B::kVectors; ++v) {
    total[v] = hn::Zero(d);
    for (Index j = 0; j < b.rank; ++j) total[v] = total[v] + B::load(b.start, j, v);
    B::store(hn::Zero(d), bound, 0, v);
  }
  for (Index j = 0; j < b.rank; ++j) {
    const T* g_j = b.G + j * b.g_stride;
    const auto g_sum = hn::Set(d, std::reduce(g_j, g_j + b.rank));
    for (int v = 0; v < B::kVectors; ++v) {
      const auto row_sum = hn::NegMulAdd(B::load(b.start, j, v), total[v], g_sum);
      B::store(hn::Max(B::load(bound, 0, v), row_sum - B::load(b.diagonal, 0, v)), bound, 0, v);
    }
  }
}

/// vBSUM: b = [q + (S + Mᵢᵢ)x − Px]₊ and x = b·root(S, ‖b‖)/‖b‖, `passes` times.
template <class T, class B = Batch<T>>
void update_rows(Batch<T>& b, int passes) {
  const typename B::Tag d;
  const auto zero = hn::Zero(d);
  HWY_ALIGN T bound[B::kRows];
  bound_curvature(b, bound);
  for (int pass = 0; pass < passes; ++pass) {
    b.multiply_by_gram();
    for (int v = 0; v < B::kVectors; ++v) {
      const auto S = B::load(bound, 0, v);
      const auto weight = S + B::load(b.diagonal, 0, v);
      const auto overlap = B::load(b.overlap, 0, v);
      auto squared = zero, b_overlap = zero;
      for (Index j = 0; j < b.rank; ++j) {
        const auto x0 = B::load(b.start, j, v);
        const auto px = hn::NegMulAdd(x0, overlap, B::load(b.product, j, v));
        const auto b_j =
            hn::Max(hn::MulAdd(weight, B::load(b.x, j, v), B::load(b.q, j, v) - px), zero);
        squared = hn::MulAdd(b_j, b_j, squared);
        b_overlap = hn::MulAdd(b_j, x0, b_overlap);
        B::store(b_j, b.x, j, v);
      }
      const auto length = hn::Sqrt(squared);
      const auto factor = hn::IfThenElseZero(length > zero, cubic_root(d, S, length) / length);
      for (Index j = 0; j < b.rank; ++j) B::store(factor * B::load(b.x, j, v), b.x, j, v);
      B::store(factor * b_overlap, b.overlap, 0, v);
    }
  }
}

}  // namespace symnmf::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();

#endif
