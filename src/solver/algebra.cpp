#include "solver/algebra.hpp"

#include "kernels/threads.hpp"

namespace symnmf {

RowArray to_array(const RowMatrix& values, Precision precision, double factor) {
  return RowArray::from(values.data(), values.rows(), values.cols(), precision, factor);
}

RowMatrix to_matrix(const RowArray& values, double factor) {
  RowMatrix result(values.rows(), values.columns());
  prefer_huge_pages(result.data(), 8 * result.size());
  values.copy_to(result.data(), factor);
  return result;
}

RowArray tabulate(Index rows, Index columns, Precision precision,
                  const std::function<double(Index, Index)>& entry) {
  RowArray result(rows, columns, precision);
  in_parallel(rows, 64 * columns, [&](Index begin, Index end) {
    with_type(precision, [&]<class T>(T) {
      for (Index i = begin; i < end; ++i) {
        for (Index j = 0; j < columns; ++j) result.row<T>(i)[j] = static_cast<T>(entry(i, j));
      }
    });
  });
  return result;
}

RowMatrix cross_product(const Communicator& comm, const RowArray& A, const RowArray& B,
                        Shape shape) {
  RowMatrix product = RowMatrix::Zero(A.columns(), B.columns());
  add_cross_product(A, B, product.data(), shape);
  comm.sum(std::span(product.data(), product.size()));
  return product;
}

std::vector<std::int32_t> largest_columns(const RowArray& X) {
  std::vector<std::int32_t> columns(X.rows());
  with_type(X.precision(), [&]<class T>(T) {
    for (Index i = 0; i < X.rows(); ++i) {
      const T* row = X.row<T>(i);
      const T largest = Eigen::VectorX<T>::Map(row, X.columns()).maxCoeff();
      columns[i] = static_cast<std::int32_t>(std::find(row, row + X.columns(), largest) - row);
    }
  });
  return columns;
}

RowArray times(const RowArray& A, const RowMatrix& small) {
  RowArray product(A.rows(), small.cols(), A.precision());
  multiply_small(A, to_array(small, A.precision()), product);
  return product;
}

}  // namespace symnmf
