#pragma once

#include "matrix/row_block.hpp"

namespace symnmf {

/// Stands in for the missing entries Ω of a block. With XXᵀ filled in there, ‖M − ZZᵀ‖² bounds the
/// error of Z on the known entries from above, and at Z = X equals it, as does its gradient. So
/// whatever lowers the one lowers the other. It changes the block, which serves one solve at a
/// time.
class Filling {
 public:
  /// `row_sums` are those of the own rows' known entries. Collective.
  Filling(RowBlock& M, SparseRows places, const std::vector<double>& row_sums);

  const SparseRows& places() const { return places_; }  ///< Without values.
  Index count() const { return count_; }
  /// Of the values that are filled in, over all processes.
  double squared_norm() const { return squared_norm_; }

  /// For a start: fills in the rank-one matrix that has the known entries' row means. Collective.
  void fill_with_means() { fill(means_); }
  /// Fills in XXᵀ, given the own rows of X. Collective.
  void fill(const RowArray& own_X);

 private:
  RowBlock& M_;
  SparseRows places_;
  Index count_;
  RowArray means_;
  double squared_norm_ = 0;
};

}  // namespace symnmf
