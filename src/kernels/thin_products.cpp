#include "kernels/thin_products.hpp"

#include <algorithm>
#include <vector>

#include "kernels/block_product.hpp"
#include "kernels/threads.hpp"

namespace symnmf {
namespace {

/// Rows and columns of A that are taken at once, so that they stay in the cache.
constexpr Index kRows = 48;
constexpr Index kDepth = 256;
/// Rows that are summed in the kernels' precision, before the sum goes on in double.
constexpr Index kSummedRows = 512;
constexpr Index kCrossRows = 64;

template <class T>
void multiply_rows(const RowArray& A, const RowArray& small, const RowArray& out, bool accumulate,
                   Index begin, Index end) {
  const bool in_place = A.bytes() == out.bytes();
  RowArray saved(in_place ? kRows : 0, A.columns(), A.precision());
  for (Index i = begin; i < end; i += kRows) {
    const Index rows = std::min(kRows, end - i);
    if (in_place) saved.assign(A.slice(i, rows));
    for (Index k = 0; k < A.columns(); k += kDepth) {
      multiply_block(BlockProduct<T>{.rows = rows,
                                     .width = out.stride(),
                                     .depth = std::min(kDepth, A.columns() - k),
                                     .a = (in_place ? saved.row<T>(0) : A.row<T>(i)) + k,
                                     .a_row_step = A.stride(),
                                     .a_depth_step = 1,
                                     .b = small.row<T>(k),
                                     .b_stride = small.stride(),
                                     .c = out.row<T>(i),
                                     .c_stride = out.stride(),
                                     .accumulate = accumulate || k > 0});
    }
  }
}

/// part (+)= AᵀB over a few rows; only the upper triangle is sure to be set if it is symmetric.
template <class T>
void cross_rows(const RowArray& A, const RowArray& B, const RowArray& part, Shape shape,
                Index first, Index count, bool accumulate) {
  const Index strip = shape == Shape::Symmetric ? 64 / sizeof(T) : B.stride();
  for (Index j = 0; j < B.stride(); j += strip) {
    multiply_block(BlockProduct<T>{
        .rows = shape == Shape::Symmetric ? std::min(j + strip, A.columns()) : A.columns(),
        .width = std::min(strip, B.stride() - j),
        .depth = count,
        .a = A.row<T>(first),
        .a_row_step = 1,
        .a_depth_step = A.stride(),
        .b = B.row<T>(first) + j,
        .b_stride = B.stride(),
        .c = part.row<T>(0) + j,
        .c_stride = part.stride(),
        .accumulate = accumulate});
  }
}

template <class T>
void add_cross_rows(const RowArray& A, const RowArray& B, double* sums, Shape shape, Index begin,
                    Index end) {
  const Index columns = B.columns();
  const RowArray part(A.columns(), columns, A.precision());
  for (Index first = begin; first < end; first += kSummedRows) {
    const Index last = std::min(first + kSummedRows, end);
    for (Index i = first; i < last; i += kCrossRows) {
      cross_rows<T>(A, B, part, shape, i, std::min(kCrossRows, last - i), i > first);
    }
    for (Index i = 0; i < A.columns(); ++i) {
      const Index diagonal = shape == Shape::Symmetric ? i : 0;
      for (Index j = 0; j < diagonal; ++j) sums[i * columns + j] += part.row<T>(j)[i];
      for (Index j = diagonal; j < columns; ++j) sums[i * columns + j] += part.row<T>(i)[j];
    }
  }
}

}  // namespace

void multiply_small(const RowArray& A, const RowArray& small, RowArray& out, bool accumulate) {
  assert(small.fits(out) && small.rows() == A.columns() && A.precision() == out.precision());
  in_parallel(A.rows(), A.columns() * out.stride(), [&](Index begin, Index end) {
    with_type(A.precision(),
              [&]<class T>(T) { multiply_rows<T>(A, small, out, accumulate, begin, end); });
  });
}

void add_cross_product(const RowArray& A, const RowArray& B, double* sums, Shape shape) {
  assert(A.rows() == B.rows() && A.precision() == B.precision());
  const Index size = A.columns() * B.columns();
  const ThreadRuns runs(A.rows(), size);
  std::vector<double> others((runs.size() - 1) * size);
  runs.for_each([&](int run, Index begin, Index end) {
    double* mine = run == 0 ? sums : &others[(run - 1) * size];
    with_type(A.precision(), [&]<class T>(T) { add_cross_rows<T>(A, B, mine, shape, begin, end); });
  });
  for (Index first = 0; first < std::ssize(others); first += size) {
    for (Index e = 0; e < size; ++e) sums[e] += others[first + e];
  }
}

}  // namespace symnmf
