#pragma once

#include <vector>

#include "kernels/compressed_rows.hpp"
#include "kernels/row_array.hpp"

namespace symnmf {

/// The product AᵀD, whose cost depends only on the listed rows of D. Each thread has a strip
/// of the columns of A, and so adds to rows of the result that no other touches.
class Scatter {
 public:
  /// For a D of `width` columns. A must outlive this.
  Scatter(const CompressedRows& A, Index width);

  /// The most that one takes, on that many threads.
  static double bytes(const CompressedRows& A, int threads);

  /// Must follow a change of the values of A.
  void reload();

  /// out += step·AᵀD.
  void add(double step, const ListedRows& D, RowArray& out) const;

 private:
  const CompressedRows& A_;
  Index width_;
  std::vector<CompressedRows> strips_;  ///< None if one thread does all.
};

}  // namespace symnmf
