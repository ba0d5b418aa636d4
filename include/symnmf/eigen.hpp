#pragma once

#include <Eigen/Core>

namespace symnmf {

/// The type of X, and of row blocks in general.
using RowMatrix = Eigen::Matrix<double, Eigen::Dynamic, Eigen::Dynamic, Eigen::RowMajor>;

}  // namespace symnmf
