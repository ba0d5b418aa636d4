#include "kernels/sparse_products.hpp"

#include <algorithm>

#include "kernels/even_parts.hpp"
#include "kernels/targets.hpp"
#include "kernels/threads.hpp"

#undef HWY_TARGET_INCLUDE
#define HWY_TARGET_INCLUDE "kernels/sparse_products.cpp"
#include <hwy/foreach_target.h>
#include <hwy/highway.h>

#include "kernels/row_vectors-inl.hpp"

HWY_BEFORE_NAMESPACE();
namespace symnmf::HWY_NAMESPACE {

constexpr int kMaxVectors = 10;
constexpr Index kLookAhead = CompressedRows::kLookAhead;

/// Rows `begin` to `end` of AX, in the kVectors vectors from column j on, summed in registers.
template <int kVectors, class Tag>
void gather_columns(Tag d, Index vectors, const CompressedRows& A, const Tall& X, const Tall& out,
                    bool accumulate, Index begin, Index end, Index j) {
  if constexpr (kVectors > 1) {
    if (vectors < kVectors) {
      return gather_columns<kVectors - 1>(d, vectors, A, X, out, accumulate, begin, end, j);
    }
  }
  using T = hn::TFromD<Tag>;
  constexpr Index kLanes = hn::MaxLanes(Tag());
  const Index* starts = A.starts();
  const std::int32_t* indices = A.indices();
  const T* values = A.values<T>();
  const Index stride = X.stride();
  const T* x = X.row<T>(0) + j;
  T* y = out.row<T>(begin) + j;
  for (Index i = begin; i < end; ++i, y += stride) {
    hn::Vec<Tag> sum[kVectors];
#pragma GCC unroll 16
    for (int v = 0; v < kVectors; ++v) {
      sum[v] = accumulate ? hn::LoadU(d, y + v * kLanes) : hn::Zero(d);
    }
    for (Index e = starts[i], last = starts[i + 1]; e < last; ++e) {
      prefetch_row(x + indices[e + kLookAhead] * stride, kVectors * kLanes * sizeof(T));
      const auto weight = hn::Set(d, values[e]);
      const T* x_k = x + indices[e] * stride;
#pragma GCC unroll 16
      for (int v = 0; v < kVectors; ++v) {
        sum[v] = hn::MulAdd(weight, hn::LoadU(d, x_k + v * kLanes), sum[v]);
      }
    }
#pragma GCC unroll 16
    for (int v = 0; v < kVectors; ++v) hn::StoreU(sum[v], d, y + v * kLanes);
  }
}

/// out += step·A[rows − first_row, :]ᵀ·D, in the kVectors vectors from column j on.
template <int kVectors, class Tag>
void scatter_columns(Tag d, Index vectors, const CompressedRows& A, RowList rows, Index first_row,
                     double step, const Tall& D, const Tall& out, Index j) {
  if constexpr (kVectors > 1) {
    if (vectors < kVectors) {
      return scatter_columns<kVectors - 1>(d, vectors, A, rows, first_row, step, D, out, j);
    }
  }
  using T = hn::TFromD<Tag>;
  constexpr Index kLanes = hn::MaxLanes(Tag());
  constexpr Index kBytes = kVectors * kLanes * sizeof(T);
  constexpr Index kRowsAhead = 3;
  constexpr Index kEntriesAhead = 6;
  const Index* starts = A.starts();
  const std::int32_t* indices = A.indices();
  const T* values = A.values<T>();
  const Index stride = D.stride();
  const T* move = D.row<T>(0) + j;
  T* y = out.row<T>(0) + j;
  for (Index m = 0, count = std::ssize(rows); m < count; ++m, move += stride) {
    // A fixed number of a later row's targets is fetched, so that no branch is mispredicted.
    const Index* later = starts + (rows[std::min(m + kRowsAhead, count - 1)] - first_row);
    for (Index k = 0; k < kEntriesAhead && later[0] < later[1]; ++k) {
      prefetch_row(y + indices[std::min(later[0] + k, later[1] - 1)] * stride, kBytes);
    }
    const Index* span = starts + (rows[m] - first_row);
    if (span[0] == span[1]) continue;
    hn::Vec<Tag> scaled[kVectors];
    auto largest = hn::Zero(d);
#pragma GCC unroll 16
    for (int v = 0; v < kVectors; ++v) {
      scaled[v] = hn::Set(d, static_cast<T>(step)) * hn::LoadU(d, move + v * kLanes);
      largest = hn::Max(largest, hn::Abs(scaled[v]));
    }
    if (hn::AllFalse(d, largest > hn::Zero(d))) continue;
    for (Index e = span[0], last = span[1]; e < last; ++e) {
      prefetch_row(y + indices[std::min(e + kEntriesAhead, last - 1)] * stride, kBytes);
      const auto weight = hn::Set(d, values[e]);
      T* y_i = y + indices[e] * stride;
#pragma GCC unroll 16
      for (int v = 0; v < kVectors; ++v) {
        hn::StoreU(hn::MulAdd(weight, scaled[v], hn::LoadU(d, y_i + v * kLanes)), d,
                   y_i + v * kLanes);
      }
    }
  }
}

struct Gather {
  template <class Tag>
  static void run(Tag d, const CompressedRows& A, const Tall& X, const Tall& out, bool accumulate,
                  Index begin, Index end) {
    constexpr Index kLanes = hn::MaxLanes(Tag());
    const EvenParts vectors(X.stride() / kLanes, kMaxVectors);
    for (Index pass = 0, j = 0; pass < vectors.parts; j += kLanes * vectors[pass++]) {
      gather_columns<kMaxVectors>(d, vectors[pass], A, X, out, accumulate, begin, end, j);
    }
  }
};

struct Scatter {
  template <class Tag>
  static void run(Tag d, const CompressedRows& A, RowList rows, Index first_row, double step,
                  const Tall& D, const Tall& out) {
    constexpr Index kLanes = hn::MaxLanes(Tag());
    const EvenParts vectors(D.stride() / kLanes, kMaxVectors);
    for (Index pass = 0, j = 0; pass < vectors.parts; j += kLanes * vectors[pass++]) {
      scatter_columns<kMaxVectors>(d, vectors[pass], A, rows, first_row, step, D, out, j);
    }
  }
};

void gather(const CompressedRows& A, const Tall& X, const Tall& out, bool accumulate, Index begin,
            Index end) {
  run_on_rows<Gather>(X, A, X, out, accumulate, begin, end);
}

void scatter(const CompressedRows& A, RowList rows, Index first_row, double step, const Tall& D,
             const Tall& out) {
  run_on_rows<Scatter>(D, A, rows, first_row, step, D, out);
}

}  // namespace symnmf::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();

#if HWY_ONCE
namespace symnmf {

HWY_EXPORT(gather);
HWY_EXPORT(scatter);

void multiply_sparse(const CompressedRows& A, const Tall& X, Tall& out, bool accumulate) {
  if (A.precision() != X.precision()) return multiply_sparse(A.in_double(), X, out, accumulate);
  // Threads share out the nonzeros, counting each row as a few more.
  constexpr Index kRowCost = 4;
  const auto row_at = [&](Index work) {
    const Index* starts = A.starts();
    return std::partition_point(
               starts, starts + A.rows(),
               [&](const Index& start) { return start + kRowCost * (&start - starts) < work; }) -
           starts;
  };
  in_parallel(A.nonzeros() + kRowCost * A.rows(), 4 * X.stride(), [&](Index begin, Index end) {
    HWY_DYNAMIC_DISPATCH(gather)(A, X, out, accumulate, row_at(begin), row_at(end));
  });
}

void scatter_sparse(const CompressedRows& A, RowList rows, Index first_row, double step,
                    const Tall& D, Tall& out) {
  HWY_DYNAMIC_DISPATCH(scatter)(A, rows, first_row, step, D, out);
}

}  // namespace symnmf
#endif
