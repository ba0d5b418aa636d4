#include "kernels/dots.hpp"

#include <algorithm>

#include "kernels/targets.hpp"

#undef HWY_TARGET_INCLUDE
#define HWY_TARGET_INCLUDE "kernels/dots.cpp"
#include <hwy/foreach_target.h>
#include <hwy/highway.h>

HWY_BEFORE_NAMESPACE();
namespace symnmf::HWY_NAMESPACE {
namespace {

namespace hn = hwy::HWY_NAMESPACE;

/// Six rows by two vectors fill twelve of AVX2's sixteen registers.
constexpr int kTileRows = 6;
/// This much of a panel stays in the first-level cache while all rows of A pass by.
constexpr Index kDepthStep = 256;

template <class T>
using Tag = hn::CappedTag<T, PackedRows<T>::kPanel>;

/// Adds `steps` terms to a tile of Rows × two vectors. `left` and `right` point into B's panels.
template <int Rows, class T>
HWY_INLINE void add_tile(const T* A, Index depth, const T* left, const T* right, Index steps,
                         T* out, Index stride) {
  const Tag<T> tag;
  const auto lanes = static_cast<Index>(hn::Lanes(tag));
  hn::Vec<Tag<T>> sums[Rows][2];
  HWY_UNROLL(6)
  for (int i = 0; i < Rows; ++i) {
    sums[i][0] = hn::LoadU(tag, out + i * stride);
    sums[i][1] = hn::LoadU(tag, out + i * stride + lanes);
  }
  for (Index k = 0; k < steps; ++k) {
    const auto b0 = hn::Load(tag, left + k * PackedRows<T>::kPanel);
    const auto b1 = hn::Load(tag, right + k * PackedRows<T>::kPanel);
    HWY_UNROLL(6)
    for (int i = 0; i < Rows; ++i) {
      const auto a = hn::Set(tag, A[i * depth + k]);
      sums[i][0] = hn::MulAdd(a, b0, sums[i][0]);
      sums[i][1] = hn::MulAdd(a, b1, sums[i][1]);
    }
  }
  HWY_UNROLL(6)
  for (int i = 0; i < Rows; ++i) {
    hn::StoreU(sums[i][0], tag, out + i * stride);
    hn::StoreU(sums[i][1], tag, out + i * stride + lanes);
  }
}

template <class T>
void add_tiles(const T* A, Index rows, const PackedRows<T>& B, T* out) {
  const auto lanes = static_cast<Index>(hn::Lanes(Tag<T>()));
  const Index depth = B.depth();
  const Index stride = B.rows();
  for (Index k = 0; k < depth; k += kDepthStep) {
    const Index steps = std::min(kDepthStep, depth - k);
    for (Index j = 0; j < stride; j += 2 * lanes) {
      const T* left = &B.at(j, k);
      const T* right = &B.at(j + lanes, k);
      Index i = 0;
      for (; i + kTileRows <= rows; i += kTileRows) {
        add_tile<kTileRows>(A + i * depth + k, depth, left, right, steps, out + i * stride + j,
                            stride);
      }
      for (; i < rows; ++i) {
        add_tile<1>(A + i * depth + k, depth, left, right, steps, out + i * stride + j, stride);
      }
    }
  }
}

void add_float_dots(const float* A, Index rows, const PackedRows<float>& B, float* out) {
  add_tiles(A, rows, B, out);
}

void add_double_dots(const double* A, Index rows, const PackedRows<double>& B, double* out) {
  add_tiles(A, rows, B, out);
}

}  // namespace
}  // namespace symnmf::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();

#if HWY_ONCE
namespace symnmf {

HWY_EXPORT(add_float_dots);
HWY_EXPORT(add_double_dots);

void add_dots(const float* A, Index rows, const PackedRows<float>& B, float* out) {
  HWY_DYNAMIC_DISPATCH(add_float_dots)(A, rows, B, out);
}

void add_dots(const double* A, Index rows, const PackedRows<double>& B, double* out) {
  HWY_DYNAMIC_DISPATCH(add_double_dots)(A, rows, B, out);
}

}  // namespace symnmf
#endif
