#include "solver/rivals/nnls.hpp"
#include "symnmf/labels.hpp"

namespace symnmf {

RowMatrix place_rows(const RowMatrix& gram, const RowMatrix& products) {
  if (gram.rows() != gram.cols() || gram.rows() != products.cols() || gram.size() == 0 ||
      !gram.allFinite() || !products.allFinite()) {
    throw InputError("place_rows needs a finite r x r Gram matrix, and r finite products a row");
  }
  RowMatrix C = gram;  // Zero or equal columns of X leave it singular.
  C.diagonal().array() += 1e-11 * gram.trace() + 1e-300;
  Nnls nnls(C);
  RowMatrix placed(products.rows(), products.cols());
  Eigen::VectorXd x;
  for (Index i = 0; i < placed.rows(); ++i) {
    x.setZero(C.rows());
    nnls.solve(products.row(i).transpose(), x);
    placed.row(i) = x;
  }
  return placed;
}

}  // namespace symnmf
