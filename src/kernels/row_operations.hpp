#pragma once

// Entry-by-entry work on row arrays of one shape, on this process's threads.

#include "kernels/row_array.hpp"

namespace symnmf {

/// out = a·A + b·B + c·C. `out` may be any of them.
void combine(RowArray& out, double a, const RowArray& A, double b, const RowArray& B, double c,
             const RowArray& C);

inline void add_scaled(RowArray& out, double a, const RowArray& A) {
  combine(out, 1, out, a, A, 0, A);
}
inline void scale(RowArray& out, double factor) { combine(out, factor, out, 0, out, 0, out); }

/// out = [out]₊.
void clip_negatives(RowArray& out);

/// ⟨A, B⟩.
double inner_product(const RowArray& A, const RowArray& B);

/// ⟨D, Y[rows]⟩.
double inner_product_with_rows(const RowArray& D, const RowArray& Y, RowList rows);

/// sums[j] += ‖column j of A‖².
void add_column_squares(const RowArray& A, double* sums);

/// X += step·D. An entry that D sends to zero would only ever shrink under
/// steps below 1, so it becomes zero once it is below `negligible`.
void advance_rows(RowArray& X, double step, const ListedRows& D, double negligible);

/// What the measures need of X, Y = MX and the gradient ∇F = 4(XG − Y + shift).
struct GradientSums {
  double x_dot_y = 0;
  double x_sum = 0;
  double y_squared = 0;
  double projected_squared = 0;  ///< ‖∇F/4 on entries with X > 0 or ∇F < 0‖².
  double gap = 0;                ///< max |min(x_weight·X, gradient_weight·∇F/4)|.

  /// Takes in the sums of other rows.
  void operator+=(const GradientSums& part);
};

GradientSums gradient_sums(const RowArray& X, const RowArray& Y, const RowArray& G, double shift,
                           double x_weight, double gradient_weight);

}  // namespace symnmf
