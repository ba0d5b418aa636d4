#pragma once

// The n×r×r products, on this process's threads.

#include "kernels/tall.hpp"

namespace symnmf {

/// out = A·small, or out += A·small. `out` may be A itself if `small` is square.
void multiply_small(const Tall& A, const Tall& small, Tall& out, bool accumulate = false);

/// Whether a product is known to be symmetric, which saves up to half of the work.
enum class Shape { General, Symmetric };

/// sums += AᵀB, a row-major array without padding.
void add_cross_product(const Tall& A, const Tall& B, double* sums, Shape shape = Shape::General);

}  // namespace symnmf
