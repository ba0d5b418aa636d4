#pragma once

#include "kernels/compressed_rows.hpp"
#include "kernels/tall.hpp"

namespace symnmf {

/// out = AX, or out += AX, on this process's threads. X may be in double though A is not.
void multiply_sparse(const CompressedRows& A, const Tall& X, Tall& out, bool accumulate = false);

/// out += step·A[rows − first_row, :]ᵀ·D, on one thread.
void scatter_sparse(const CompressedRows& A, RowList rows, Index first_row, double step,
                    const Tall& D, Tall& out);

}  // namespace symnmf
