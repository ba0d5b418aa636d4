#pragma once

#include <algorithm>
#include <cstdint>
#include <limits>
#include <span>
#include <variant>
#include <vector>

#include "comm/partition.hpp"
#include "kernels/compressed_rows.hpp"
#include "kernels/fetch_soon.hpp"
#include "kernels/precision.hpp"
#include "kernels/row_array.hpp"
#include "symnmf/types.hpp"

namespace symnmf {

/// Row and column indices are stored in 32 bits; offsets and counts in 64.
inline constexpr Index kMaxDimension = std::numeric_limits<std::int32_t>::max();

/// Stands for a distance or a p-value of 0 in a sparse table, which stores no zeros.
inline constexpr double kListedZero = std::numeric_limits<double>::denorm_min();

/// A row-major block of zeros at first, in either precision. The solver takes its memory over and
/// rearranges it in place, so a dense M is never held twice.
class DenseRows {
 public:
  /// Spare rows after the last, which let the solver complete its last panel.
  static constexpr Index kSpareRows = 128;

  DenseRows() = default;
  DenseRows(Index rows, Index columns, Precision precision)
      : rows_(rows),
        columns_(columns),
        precision_(precision),
        buffer_((rows + (columns >= rows ? kSpareRows : 0)) * columns * value_bytes(precision)) {}

  Index rows() const { return rows_; }
  Index columns() const { return columns_; }
  Precision precision() const { return precision_; }

  /// Calls `work` with a double* or a float* to the first value.
  template <class Work>
  decltype(auto) visit(Work&& work) {
    return precision_ == Precision::Double ? work(buffer_.as<double>()) : work(buffer_.as<float>());
  }
  template <class Work>
  decltype(auto) visit(Work&& work) const {
    return precision_ == Precision::Double ? work(buffer_.as<double>()) : work(buffer_.as<float>());
  }

  /// T must be the type that `precision` names.
  template <class T>
  const T* data() const {
    return buffer_.as<T>();
  }

  double get(Index i, Index j) const {
    return visit([&](const auto* data) -> double { return data[i * columns_ + j]; });
  }
  void set(Index i, Index j, double value) { write(i, j, {&value, 1}); }
  /// Copies consecutive values from (i, j) on; they may run into later rows.
  void write(Index i, Index j, std::span<const double> values) {
    visit([&](auto* data) { std::copy(values.begin(), values.end(), data + i * columns_ + j); });
  }
  void read(Index i, Index j, std::span<double> values) const {
    visit([&](const auto* data) {
      std::copy_n(data + i * columns_ + j, values.size(), values.begin());
    });
  }

  Buffer release() && { return std::move(buffer_); }

 private:
  Index rows_ = 0;
  Index columns_ = 0;
  Precision precision_ = Precision::Double;
  Buffer buffer_;
};

/// Compressed rows. Within a row the indices ascend, none repeats, and no value is zero.
struct SparseRows {
  std::vector<Index> starts{0};
  std::vector<std::int32_t> indices;
  std::vector<double> values;

  Index rows() const { return std::ssize(starts) - 1; }
  RowList columns(Index i) const {
    return {indices.data() + starts[i], indices.data() + starts[i + 1]};
  }
  std::span<const double> row_values(Index i) const {
    return {values.data() + starts[i], values.data() + starts[i + 1]};
  }
  /// Adds a value, unless it is zero, to the row that `end_row` will close.
  void append(Index column, double value) {
    if (value == 0) return;
    indices.push_back(static_cast<std::int32_t>(column));
    values.push_back(value);
  }
  void append_rows(const SparseRows& more) {
    const Index before = starts.back();
    for (Index i = 1; i <= more.rows(); ++i) starts.push_back(before + more.starts[i]);
    indices.insert(indices.end(), more.indices.begin(), more.indices.end());
    values.insert(values.end(), more.values.begin(), more.values.end());
  }
  /// With the room that lets `CompressedRows` take the lists over.
  void reserve(Index nonzeros) {
    reserve_on_huge_pages(indices, nonzeros + CompressedRows::kLookAhead);
    reserve_on_huge_pages(values, nonzeros + CompressedRows::kLookAhead);
  }
  /// Of the two lists, whose values the caller sets.
  void resize(Index nonzeros) {
    reserve(nonzeros);
    indices.resize(nonzeros);
    values.resize(nonzeros);
  }
  void clear() {
    starts.resize(1);
    indices.clear();
    values.clear();
  }
  void end_row() { starts.push_back(std::ssize(values)); }
};

/// A distributed matrix of any shape: a file's content, samples A, or M before the solver gets it.
struct Table {
  Partition partition;
  Index columns = 0;
  std::variant<DenseRows, SparseRows> local;

  Index rows() const { return partition.rows(); }
  bool is_dense() const { return std::holds_alternative<DenseRows>(local); }
  DenseRows& dense() { return std::get<DenseRows>(local); }
  const DenseRows& dense() const { return std::get<DenseRows>(local); }
  SparseRows& sparse() { return std::get<SparseRows>(local); }
  const SparseRows& sparse() const { return std::get<SparseRows>(local); }
};

}  // namespace symnmf
