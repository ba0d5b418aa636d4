#pragma once

#include "kernels/buffer.hpp"
#include "kernels/row_array.hpp"

namespace symnmf {

/// A dense block B, stored for thin products with any subset of its columns.
///
/// Rows are grouped in panels of 384 bytes, and each panel is stored transposed. A column of a
/// panel is then six whole cache lines, and neighbouring columns are one stream through memory.
class Panels {
 public:
  /// Rearranges a row-major block in place, times `factor`, putting column j at `positions[j]`.
  /// The memory must have room for 16 more rows, all zero.
  Panels(Buffer row_major, Index rows, Precision precision, RowList positions, double factor);

  /// out = B[:, positions]·D[positions, :], for ascending positions. D and `out` may be in double
  /// though B is not. Each used entry of B is read once, at close to the memory's speed for runs of
  /// 32 or more.
  void multiply(RowList positions, const RowArray& D, RowArray& out) const;

  /// A row's entries at `positions[j]`, for each j of `columns`.
  void read_entries(Index row, RowList columns, RowList positions, double* values) const;
  void set_entries(Index row, RowList columns, RowList positions, const double* values);
  /// The values of all rows at one position.
  void read_column(Index position, double* values) const;

 private:
  template <class Stored>
  void rearrange(RowList positions, double factor);
  template <class T>
  class Plan;
  template <class T>
  void multiply_part(RowList positions, const RowArray& D, const RowArray& out,
                     bool accumulate) const;
  template <class Stored, class T>
  void multiply_panels(RowList positions, const Plan<T>& plan, const RowArray& out, bool accumulate,
                       Index begin, Index end) const;

  Index panel_count() const { return (rows_ + panel_rows_ - 1) / panel_rows_; }
  /// The rows of a panel with its padding; only the last is narrower than `panel_rows_`.
  Index width(Index panel) const;

  Buffer values_;
  Index rows_;
  Index columns_;
  Index panel_rows_;
  Precision precision_;
};

}  // namespace symnmf
