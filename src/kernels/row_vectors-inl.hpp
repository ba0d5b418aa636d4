// Helpers for kernels that run along the rows of a RowArray. Included once for each SIMD target.

#if defined(SYMNMF_ROW_VECTORS_INL) == defined(HWY_TARGET_TOGGLE)
#ifdef SYMNMF_ROW_VECTORS_INL
#undef SYMNMF_ROW_VECTORS_INL
#else
#define SYMNMF_ROW_VECTORS_INL
#endif

#include <hwy/highway.h>

#include "kernels/row_array.hpp"

HWY_BEFORE_NAMESPACE();
namespace symnmf::HWY_NAMESPACE {
namespace hn = hwy::HWY_NAMESPACE;

/// The vectors that divide every padded row.
template <class T>
using RowTag = hn::CappedTag<T, RowArray::kVectorBytes / sizeof(T)>;

/// Calls `Kernel::run(tag, arguments...)` with the widest vectors that divide the rows of `shape`.
template <class Kernel, class... Arguments>
auto run_on_rows(const RowArray& shape, Arguments&&... arguments) {
  const bool is_double = shape.precision() == Precision::Double;
  if constexpr (hn::MaxLanes(hn::ScalableTag<float>()) * 4 > RowArray::kVectorBytes) {
    if (shape.row_bytes() % (hn::Lanes(hn::ScalableTag<float>()) * 4) == 0) {
      return is_double ? Kernel::run(hn::ScalableTag<double>(), arguments...)
                       : Kernel::run(hn::ScalableTag<float>(), arguments...);
    }
  }
  return is_double ? Kernel::run(RowTag<double>(), arguments...)
                   : Kernel::run(RowTag<float>(), arguments...);
}

template <class Tag>
HWY_INLINE double sum_of_lanes(Tag d, hn::Vec<Tag> v) {
  return hn::GetLane(hn::SumOfLanes(d, v));
}

}  // namespace symnmf::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();

#endif
