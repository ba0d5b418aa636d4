#pragma once

#include <vector>

#include "kernels/compressed_rows.hpp"
#include "kernels/tall.hpp"

namespace symnmf {

/// The product A[rows, :]ᵀ·D, whose cost depends only on the listed rows. Each thread has a strip
/// of the columns of A, and so adds to rows of the result that no other touches.
class Scatter {
 public:
  /// For a D of `width` columns. A must outlive this.
  Scatter(const CompressedRows& A, Index width);

  /// out += step·A[rows − first_row, :]ᵀ·D.
  void add(RowList rows, Index first_row, double step, const Tall& D, Tall& out) const;

 private:
  const CompressedRows& A_;
  std::vector<CompressedRows> strips_;  ///< None if one thread does all.
};

}  // namespace symnmf
