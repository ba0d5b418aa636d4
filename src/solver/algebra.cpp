#include "solver/algebra.hpp"

#include "kernels/threads.hpp"

namespace symnmf {

Tall to_tall(const RowMatrix& values, Precision precision, double factor) {
  return Tall::from(values.data(), values.rows(), values.cols(), precision, factor);
}

RowMatrix to_matrix(const Tall& values, double factor) {
  RowMatrix result(values.rows(), values.columns());
  prefer_huge_pages(result.data(), 8 * result.size());
  values.copy_to(result.data(), factor);
  return result;
}

Tall tabulate(Index rows, Index columns, Precision precision,
              const std::function<double(Index, Index)>& entry) {
  Tall result(rows, columns, precision);
  in_parallel(rows, 64 * columns, [&](Index begin, Index end) {
    with_type(precision, [&]<class T>(T) {
      for (Index i = begin; i < end; ++i) {
        for (Index j = 0; j < columns; ++j) result.row<T>(i)[j] = static_cast<T>(entry(i, j));
      }
    });
  });
  return result;
}

RowMatrix cross_product(const Communicator& comm, const Tall& A, const Tall& B, Shape shape) {
  RowMatrix product = RowMatrix::Zero(A.columns(), B.columns());
  add_cross_product(A, B, product.data(), shape);
  comm.sum(std::span(product.data(), product.size()));
  return product;
}

Tall times(const Tall& A, const RowMatrix& small) {
  Tall product(A.rows(), small.cols(), A.precision());
  multiply_small(A, to_tall(small, A.precision()), product);
  return product;
}

}  // namespace symnmf
