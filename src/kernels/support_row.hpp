#pragma once

// One row of X, worked on by its candidates: the columns where x > 0 or Yᵢ > ρ₁/4. Elsewhere an
// entry is zero and its gradient is not negative, since XᵀX ≥ 0, so it stays zero whatever the
// signs in M.

#include <vector>

#include "kernels/row_array.hpp"

namespace symnmf {

/// The scratch of one thread.
template <class T>
struct SupportRow {
  static constexpr Index kPadding = 16;

  explicit SupportRow(Index rank)
      : all_x(rank + kPadding),
        all_y(all_x),
        gx(1, rank + kPadding, sizeof(T) == 8 ? Precision::Double : Precision::Single),
        columns(all_x.size()),
        start(all_x),
        y(all_x),
        x(all_x) {}

  /// For all r columns. The caller adds x and Yᵢ to them, and `find_candidates` makes them zero
  /// again.
  std::vector<T> all_x, all_y;
  RowArray gx;  ///< Gx, which is right only in the candidates' columns.
  T* all_gx() const { return gx.row<T>(0); }
  /// A zero entry is no candidate if Yᵢⱼ/Gⱼⱼ, about the most it can become, is below this.
  T small = 0;
  double y_squared = 0;

  // For the candidates, in ascending order.
  Index count = 0;
  std::vector<std::int32_t> columns;
  std::vector<T> start, y, x;  ///< x₀, Yᵢ and x.
};

/// Sets all the rest from `all_x` and `all_y`. G is XᵀX + (ρ₂/2)·11ᵀ, and `shift` is ρ₁/4.
void find_candidates(SupportRow<float>& row, const RowArray& G, double shift);
void find_candidates(SupportRow<double>& row, const RowArray& G, double shift);

/// Then makes x the proposal of `passes` passes of sBSUM, as `update_row` would.
void update_candidates(SupportRow<float>& row, const RowArray& G, double shift, double m_ii,
                       int passes);
void update_candidates(SupportRow<double>& row, const RowArray& G, double shift, double m_ii,
                       int passes);

}  // namespace symnmf
