#pragma once

#include "kernels/compressed_rows.hpp"
#include "kernels/row_array.hpp"

namespace symnmf {

/// out = AX, or out += AX, on this process's threads. X may be in double though A is not.
void multiply_sparse(const CompressedRows& A, const RowArray& X, RowArray& out,
                     bool accumulate = false);

/// out += step·AᵀD, on one thread. D may be in double though A is not.
void scatter_sparse(const CompressedRows& A, double step, const ListedRows& D, RowArray& out);

}  // namespace symnmf
