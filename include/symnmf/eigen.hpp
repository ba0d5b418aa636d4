#pragma once

#include <Eigen/Core>
#include <Eigen/SparseCore>

#include "symnmf/types.hpp"

namespace symnmf {

/// The type of X, and of row blocks in general.
using RowMatrix = Eigen::Matrix<double, Eigen::Dynamic, Eigen::Dynamic, Eigen::RowMajor>;
using SparseRowMatrix = Eigen::SparseMatrix<double, Eigen::RowMajor, Index>;

}  // namespace symnmf
