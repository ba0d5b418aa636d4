#include "kernels/sparse_products.hpp"

#include <algorithm>
#include <cstring>
#include <vector>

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

/// Each count up to this is a loop of its own, which emulated vectors compile slowly.
constexpr int kMaxVectors = HWY_TARGET == HWY_SCALAR || HWY_TARGET == HWY_EMU128 ? 4 : 10;
constexpr Index kLookAhead = CompressedRows::kLookAhead;

/// Rows `begin` to `end` of AX, in the kVectors vectors from column j on, summed in registers.
template <int kVectors, class Tag>
void gather_columns(Tag d, Index vectors, const CompressedRows& A, const RowArray& X,
                    const RowArray& out, bool accumulate, Index begin, Index end, Index j) {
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

/// A chunk of moves, laid out so that a loop can look a fixed number of nonzeros ahead.
struct ScatterList {
  struct Source {
    const std::byte* move;  ///< Its row of D.
    Index first, last;      ///< Its nonzeros in A.
  };
  static constexpr Index kMostSources = 512;

  /// Leaves out the empty rows of A, which are the most on many processes.
  void assign(const CompressedRows& A, const ListedRows& D) {
    Index nonzeros = 0;
    count = 0;
    for (Index m = 0; m < D.size(); ++m) {
      const Index* span = A.starts() + D.rows[m];
      sources[count] = {D.bytes(m), span[0], span[1]};
      count += span[0] < span[1] ? 1 : 0;
      nonzeros += span[1] - span[0];
    }
    targets.resize(std::max(std::ssize(targets), nonzeros + kLookAhead));
    std::int32_t* next = targets.data();
    for (const auto& [move, first, last] : std::span(sources, count)) {
      // In whole pieces, so that short rows mispredict no branch.
      for (Index e = first; e < last; e += kLookAhead) {
        std::memcpy(next + (e - first), A.indices() + e, 4 * kLookAhead);
      }
      next += last - first;
    }
  }

  Index count = 0;
  Source sources[kMostSources];
  std::vector<std::int32_t> targets;  ///< The sources' column indices, end to end.
};

/// out += step·Aᵀ·D over the listed moves, in the kVectors vectors from column j on.
template <int kVectors, class Tag>
void scatter_columns(Tag d, Index vectors, const CompressedRows& A, const ScatterList& list,
                     double step, const RowArray& out, Index j) {
  if constexpr (kVectors > 1) {
    if (vectors < kVectors) return scatter_columns<kVectors - 1>(d, vectors, A, list, step, out, j);
  }
  using T = hn::TFromD<Tag>;
  constexpr Index kLanes = hn::MaxLanes(Tag());
  const T* values = A.values<T>();
  const std::int32_t* target = list.targets.data();
  const Index stride = out.stride();
  T* y = out.row<T>(0) + j;
  for (Index s = 0; s < list.count; ++s) {
    const auto [move, first, last] = list.sources[s];
    // Other processes' moves lie far apart.
    prefetch_row(list.sources[std::min(s + 8, list.count - 1)].move + j * sizeof(T),
                 kVectors * kLanes * sizeof(T));
    hn::Vec<Tag> scaled[kVectors];
#pragma GCC unroll 16
    for (int v = 0; v < kVectors; ++v) {
      scaled[v] = hn::Set(d, static_cast<T>(step)) *
                  hn::LoadU(d, reinterpret_cast<const T*>(move) + j + v * kLanes);
    }
    for (Index e = first; e < last; ++e, ++target) {
      prefetch_row(y + target[kLookAhead] * stride, kVectors * kLanes * sizeof(T));
      const auto weight = hn::Set(d, values[e]);
      T* y_i = y + *target * stride;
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
  static void run(Tag d, const CompressedRows& A, const RowArray& X, const RowArray& out,
                  bool accumulate, Index begin, Index end) {
    constexpr Index kLanes = hn::MaxLanes(Tag());
    const EvenParts vectors(X.stride() / kLanes, kMaxVectors);
    for (Index pass = 0, j = 0; pass < vectors.parts; j += kLanes * vectors[pass++]) {
      gather_columns<kMaxVectors>(d, vectors[pass], A, X, out, accumulate, begin, end, j);
    }
  }
};

struct Scatter {
  template <class Tag>
  static void run(Tag d, const CompressedRows& A, double step, const ListedRows& D,
                  const RowArray& out) {
    constexpr Index kLanes = hn::MaxLanes(Tag());
    const EvenParts vectors(out.stride() / kLanes, kMaxVectors);
    ScatterList list;
    for (Index first = 0; first < D.size(); first += ScatterList::kMostSources) {
      list.assign(A, D.slice(first, std::min(ScatterList::kMostSources, D.size() - first)));
      for (Index pass = 0, j = 0; pass < vectors.parts; j += kLanes * vectors[pass++]) {
        scatter_columns<kMaxVectors>(d, vectors[pass], A, list, step, out, j);
      }
    }
  }
};

void gather(const CompressedRows& A, const RowArray& X, const RowArray& out, bool accumulate,
            Index begin, Index end) {
  run_on_rows<Gather>(X, A, X, out, accumulate, begin, end);
}

void scatter(const CompressedRows& A, double step, const ListedRows& D, const RowArray& out) {
  run_on_rows<Scatter>(out, A, step, D, out);
}

}  // namespace symnmf::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();

#if HWY_ONCE
namespace symnmf {

HWY_EXPORT(gather);
HWY_EXPORT(scatter);

void multiply_sparse(const CompressedRows& A, const RowArray& X, RowArray& out, bool accumulate) {
  assert(X.fits(out) && X.rows() >= A.columns() && out.rows() >= A.rows());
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

void scatter_sparse(const CompressedRows& A, double step, const ListedRows& D, RowArray& out) {
  assert(out.fits(D.values) && out.rows() >= A.columns());
  if (A.precision() != out.precision()) return scatter_sparse(A.in_double(), step, D, out);
  HWY_DYNAMIC_DISPATCH(scatter)(A, step, D, out);
}

}  // namespace symnmf
#endif
