#pragma once

// The X of a result, in either form.

#include "symnmf/result.hpp"

namespace symnmf {

inline bool has_sparse_x(const Result& result) { return result.sparse_X != nullptr; }
inline Index rows_of_x(const Result& result) {
  return has_sparse_x(result) ? result.sparse_X->rows() : result.X.rows();
}
inline Index columns_of_x(const Result& result) {
  return has_sparse_x(result) ? result.sparse_X->cols() : result.X.cols();
}

inline double entry_of_x(const Result& result, Index i, Index j) {
  return has_sparse_x(result) ? result.sparse_X->coeff(i, j) : result.X(i, j);
}

/// The largest entry of row i, and its first column; −1 for a zero row.
template <class Matrix>
std::pair<double, std::int32_t> peak_of(const Matrix& X, Index i) {
  std::pair<double, std::int32_t> peak{0, -1};
  for (Eigen::InnerIterator<Matrix> it(X, i); it; ++it) {
    if (it.value() > peak.first) peak = {it.value(), static_cast<std::int32_t>(it.col())};
  }
  return peak;
}

inline std::pair<double, std::int32_t> peak_of_x(const Result& result, Index i) {
  return has_sparse_x(result) ? peak_of(*result.sparse_X, i) : peak_of(result.X, i);
}

}  // namespace symnmf
