#pragma once

#include <cassert>
#include <cstddef>
#include <memory>
#include <span>

#include "kernels/buffer.hpp"
#include "kernels/precision.hpp"

namespace symnmf {

/// Row numbers, as the kernels take them.
using RowList = std::span<const std::int32_t>;

/// An array such as X, Y or D: row-major, in either precision, each row padded with zeros to whole
/// SIMD vectors. Copies and slices share their memory.
class RowArray {
 public:
  /// Rows are padded to a multiple of this, on every CPU.
  static constexpr Index kVectorBytes = 32;

  RowArray() = default;
  /// All zeros.
  RowArray(Index rows, Index columns, Precision precision);
  /// From a row-major array without padding, times `factor`.
  static RowArray from(const double* values, Index rows, Index columns, Precision precision,
                       double factor = 1);
  /// A view of memory that someone else owns, with whatever it holds.
  static RowArray over(std::byte* memory, Index rows, Index columns, Precision precision);
  static Index row_bytes(Index columns, Precision precision);

  Index rows() const { return rows_; }
  Index columns() const { return columns_; }
  Precision precision() const { return precision_; }
  Index row_bytes() const { return row_bytes_; }
  /// The distance between rows, in values.
  Index stride() const { return precision_ == Precision::Double ? row_bytes_ / 8 : row_bytes_ / 4; }

  /// The kernels' contract for arrays that meet in one loop. They read and write whole rows,
  /// padding included, so that must be zero; it is checked in the first and the last row.
  bool fits(const RowArray& other) const;

  std::byte* bytes(Index i = 0) const { return first_ + i * row_bytes_; }
  template <class T>
  T* row(Index i) const {
    assert(value_bytes(precision_) == sizeof(T));
    return reinterpret_cast<T*>(bytes(i));
  }

  RowArray slice(Index first, Index count) const;
  /// A copy with memory of its own.
  RowArray clone(Precision precision) const;
  /// A copy of the listed rows.
  RowArray picked(RowList rows) const {
    RowArray copy(std::ssize(rows), columns_, precision_);
    copy.gather(*this, rows);
    return copy;
  }
  /// To a row-major array without padding, times `factor`.
  void copy_to(double* values, double factor = 1) const;
  /// Overwrites the first rows with all of `source`, which may be in the other precision.
  void assign(const RowArray& source);
  /// Overwrites the first rows with the listed ones of `source`.
  void gather(const RowArray& source, RowList rows);
  void set_zero();

 private:
  Index rows_ = 0;
  Index columns_ = 0;
  Index row_bytes_ = 0;
  Precision precision_ = Precision::Double;
  std::shared_ptr<Buffer> memory_;
  std::byte* first_ = nullptr;
};

/// Some rows of a matrix that is zero elsewhere.
struct ListedRows {
  RowList rows;  ///< Each at most once.
  RowArray values;
  RowList places{};  ///< Where each row stands in `values`; if empty, they stand in order.

  Index size() const { return std::ssize(rows); }
  std::byte* bytes(Index m) const { return values.bytes(places.empty() ? m : places[m]); }
  ListedRows slice(Index first, Index count) const {
    if (places.empty()) return {rows.subspan(first, count), values.slice(first, count)};
    return {rows.subspan(first, count), values, places.subspan(first, count)};
  }
};

/// Copies a multiple of `RowArray::kVectorBytes`; for short rows it is faster than a call to
/// memcpy.
inline void copy_row(const std::byte* from, Index bytes, std::byte* to) {
  for (Index b = 0; b < bytes; b += RowArray::kVectorBytes) {
    __builtin_memcpy(to + b, from + b, RowArray::kVectorBytes);
  }
}

/// Starts to load a row that is needed soon.
inline void prefetch_row(const void* row, Index bytes) {
  const auto* first = static_cast<const std::byte*>(row);
  for (Index b = 0; b < bytes; b += 64) __builtin_prefetch(first + b);
  if (bytes % 64 != 0) __builtin_prefetch(first + bytes - 1);
}

}  // namespace symnmf
