#pragma once

// The n×r×r products, on this process's threads.

#include "kernels/row_array.hpp"

namespace symnmf {

/// out = A·small, or out += A·small. `out` may be A itself if `small` is square.
void multiply_small(const RowArray& A, const RowArray& small, RowArray& out,
                    bool accumulate = false);

/// Whether a product is known to be symmetric, which saves up to half of the work.
enum class Shape { General, Symmetric };

/// sums += AᵀB, a row-major array without padding.
void add_cross_product(const RowArray& A, const RowArray& B, double* sums,
                       Shape shape = Shape::General);

}  // namespace symnmf
