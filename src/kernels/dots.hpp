#pragma once

// Dot products between all pairs of rows of two blocks, for float and double.

#include "kernels/buffer.hpp"
#include "symnmf/types.hpp"

namespace symnmf {

/// Rows of `depth` values, zero at first, interleaved so that one cache line holds the k-th value
/// of a panel of consecutive rows.
template <class T>
class PackedRows {
 public:
  static constexpr Index kPanel = 64 / sizeof(T);

  PackedRows(Index rows, Index depth)
      : rows_((rows + 2 * kPanel - 1) / (2 * kPanel) * (2 * kPanel)),
        depth_(depth),
        buffer_(rows_ * depth * Index{sizeof(T)}) {}

  /// Rounded up to two panels, the widest tile of any SIMD target.
  Index rows() const { return rows_; }
  Index depth() const { return depth_; }
  T& at(Index j, Index k) { return buffer_.as<T>()[offset(j, k)]; }
  const T& at(Index j, Index k) const { return buffer_.as<T>()[offset(j, k)]; }

 private:
  Index offset(Index j, Index k) const { return (j / kPanel * depth_ + k) * kPanel + j % kPanel; }

  Index rows_;
  Index depth_;
  Buffer buffer_;
};

/// As many rows of A as stay in the cache during one call, and a whole number of tiles.
inline constexpr Index kDotsBlockRows = 48;

/// out[i, j] += Σₖ A[i, k]·B[j, k], for row-major A of `rows` × B.depth() and `out` of `rows` ×
/// B.rows(). Every sum runs in ascending k, so its bits don't depend on where i and j lie.
void add_dots(const float* A, Index rows, const PackedRows<float>& B, float* out);
void add_dots(const double* A, Index rows, const PackedRows<double>& B, double* out);

namespace plain {

template <class T>
void add_dots(const T* A, Index rows, const PackedRows<T>& B, T* out) {
  for (Index i = 0; i < rows; ++i) {
    for (Index j = 0; j < B.rows(); ++j) {
      for (Index k = 0; k < B.depth(); ++k)
        out[i * B.rows() + j] += A[i * B.depth() + k] * B.at(j, k);
    }
  }
}

}  // namespace plain
}  // namespace symnmf
