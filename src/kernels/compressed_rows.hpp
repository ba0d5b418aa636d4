#pragma once

#include <cstdint>
#include <span>
#include <vector>

#include "kernels/buffer.hpp"
#include "symnmf/types.hpp"

namespace symnmf {

/// A sparse block as the kernels read it: CSR, with values in either precision.
class CompressedRows {
 public:
  /// Kernels look this far past the last index, to prefetch without a branch.
  static constexpr Index kLookAhead = 32;

  CompressedRows() = default;
  /// Holds `values` times `factor`. It takes the lists over if they have room for the look ahead.
  CompressedRows(std::vector<Index> starts, std::vector<std::int32_t> indices,
                 std::vector<double> values, Index columns, Precision precision, double factor);

  Index rows() const { return std::ssize(starts_) - 1; }
  Index columns() const { return columns_; }
  Index nonzeros() const { return starts_.back(); }
  Precision precision() const { return precision_; }
  const Index* starts() const { return starts_.data(); }
  const std::int32_t* indices() const { return indices_.as<std::int32_t>(); }
  template <class T>
  const T* values() const {
    return values_.as<T>();
  }
  /// Changes an entry that is stored.
  void set(Index row, Index column, double value);
  /// Column j becomes `numbers[j]` of `columns`. The numbers must ascend.
  void renumber_columns(std::span<const std::int32_t> numbers, Index columns);

  CompressedRows transposed() const;
  CompressedRows in_double() const;
  /// The same shape, with only the nonzeros of columns `first` to `last` − 1.
  CompressedRows strip(Index first, Index last) const;
  /// Replaces the content of both lists with row i.
  void read_row(Index i, std::vector<std::int32_t>& indices, std::vector<double>& values) const;

 private:
  CompressedRows(std::vector<Index> starts, Index columns, Precision precision);

  std::vector<Index> starts_{0};
  Index columns_ = 0;
  Precision precision_ = Precision::Double;
  Buffer indices_;
  Buffer values_;
};

}  // namespace symnmf
