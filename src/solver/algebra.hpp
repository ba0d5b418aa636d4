#pragma once

// Between Eigen, which does the r×r work, and the kernels, which do all that grows with n.

#include <functional>

#include "comm/communicator.hpp"
#include "kernels/thin_products.hpp"
#include "symnmf/eigen.hpp"

namespace symnmf {

RowArray to_array(const RowMatrix& values, Precision precision, double factor = 1);
RowMatrix to_matrix(const RowArray& values, double factor = 1);

/// A rows×columns array with `entry(i, j)` in each place.
RowArray tabulate(Index rows, Index columns, Precision precision,
                  const std::function<double(Index, Index)>& entry);

/// AᵀB, where each process has some rows of both. Collective.
RowMatrix cross_product(const Communicator& comm, const RowArray& A, const RowArray& B,
                        Shape shape = Shape::General);

/// The column of each row's largest entry.
std::vector<std::int32_t> largest_columns(const RowArray& X);

/// A·small.
RowArray times(const RowArray& A, const RowMatrix& small);

}  // namespace symnmf
