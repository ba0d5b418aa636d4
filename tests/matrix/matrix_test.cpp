// The public Matrix, and the row blocks behind it.

#include "symnmf/matrix.hpp"
#include "kernels/row_operations.hpp"

#include "matrix/row_block.hpp"
#include "support/distribute.hpp"

namespace symnmf::testing {
namespace {

RowMatrix mine(const RowMatrix& A) {
  const Partition rows = uneven_partition(A.rows());
  return A.middleRows(rows.begin(world().process()), rows.count(world().process()));
}

SparseRowMatrix sparse(const RowMatrix& A) { return A.sparseView(); }

Tall tall(const RowMatrix& A, Precision precision) {
  return Tall::from(A.data(), A.rows(), A.cols(), precision);
}

/// Checks the facts, a product and an update against the whole M.
void expect_holds(const Matrix& matrix, const RowMatrix& M) {
  const RowBlock& block = matrix.block();
  const Precision precision = matrix.precision();
  const double scale = block.facts().scale;
  const double slack = precision == Precision::Double ? 1e-13 : 1e-5;
  EXPECT_NEAR(block.facts().squared_norm * scale * scale / M.squaredNorm(), 1, slack);
  EXPECT_NEAR(block.facts().largest_entry * scale / M.maxCoeff(), 1, slack);
  for (Index i = 0, row = matrix.first_row(); i < matrix.local_rows(); ++i, ++row) {
    EXPECT_NEAR(block.facts().diagonal[i], M(row, row) / scale, slack);
  }
  const auto expect_product = [&](const Tall& Y, const RowMatrix& X) {
    RowMatrix found(Y.rows(), Y.columns());
    Y.copy_to(found.data(), scale);
    EXPECT_LT((found - mine(M.lazyProduct(X))).norm(), slack * M.norm() * X.norm());
  };
  const RowMatrix X = random_values(M.rows(), 5, 1, 1);
  Tall Y(matrix.local_rows(), 5, precision);
  block.multiply(tall(X, precision), Y);
  expect_product(Y, X);

  std::vector<std::int32_t> rows;
  Moves moves;
  for (std::int32_t i = 0; i < M.rows(); i += 1 + i % 3) {
    rows.push_back(i);
    moves.own_first += i < matrix.first_row() ? 1 : 0;
    moves.own_count += i >= matrix.first_row() && i < matrix.first_row() + matrix.local_rows();
  }
  RowMatrix D = RowMatrix::Zero(M.rows(), 5);
  D(rows, Eigen::all) = random_values(std::ssize(rows), 5, 0.5, 2);
  moves.rows = rows;
  moves.D = tall(D(rows, Eigen::all), precision);
  moves.own_d_dot_y =
      inner_product_with_rows(moves.own_D(), Y, moves.own_rows(), matrix.first_row());
  const auto update = block.make_update(5);
  EXPECT_NEAR(scale * world().sum(update->stage(moves, Y)),
              D.cwiseProduct(RowMatrix(M.lazyProduct(D))).sum(),
              slack * M.norm() * X.squaredNorm());
  update->commit(moves, 0.25, Y);
  expect_product(Y, X + D / 4);
}

TEST(Matrix, EveryStorageHoldsTheSymmetricPart) {
  for (const Precision precision : {Precision::Double, Precision::Single}) {
    for (const Index n : {2, 37, 531}) {
      RowMatrix B = 300 * random_values(n, n, 0.2, n);
      B(0, 0) = 1000;
      const RowMatrix M = (B + B.transpose()) / 2;
      expect_holds(Matrix::from_rows(MPI_COMM_WORLD, mine(B), precision), M);
      expect_holds(Matrix::from_rows(MPI_COMM_WORLD, sparse(mine(B)), precision), M);
      const RowMatrix A = B.leftCols(std::min<Index>(n, 11));
      const RowMatrix gram = A.lazyProduct(A.transpose());
      expect_holds(Matrix::from_factor(MPI_COMM_WORLD, mine(A), precision), gram);
      expect_holds(Matrix::from_factor(MPI_COMM_WORLD, sparse(mine(A)), precision), gram);
    }
  }
}

TEST(Matrix, BadInputIsRefusedOnEveryProcess) {
  const auto refused = [](const RowMatrix& A, const std::string& words) {
    EXPECT_THAT([&] { Matrix::from_rows(MPI_COMM_WORLD, mine(A)); }, refuses_with(words));
    EXPECT_THAT([&] { Matrix::from_rows(MPI_COMM_WORLD, sparse(mine(A))); }, refuses_with(words));
  };
  refused(RowMatrix::Ones(4, 5), "square");
  refused(RowMatrix::Zero(4, 4), "all zeros");
  refused(RowMatrix::Constant(4, 4, 1e200), "rescale");
  RowMatrix A = RowMatrix::Ones(4, 4);
  A(3, 1) = std::numeric_limits<double>::infinity();
  refused(A, "row 3, column 1");
}

}  // namespace
}  // namespace symnmf::testing
