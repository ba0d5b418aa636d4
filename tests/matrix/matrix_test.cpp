// The public Matrix, and the row blocks behind it.

#include "symnmf/matrix.hpp"
#include "kernels/row_operations.hpp"
#include "matrix/exchange/block_exchange.hpp"
#include "support/distribute.hpp"

namespace symnmf::testing {
namespace {

RowMatrix mine(const RowMatrix& A) {
  const Partition rows = uneven_partition(A.rows());
  return A.middleRows(rows.begin(world().process()), rows.count(world().process()));
}

SparseRowMatrix sparse(const RowMatrix& A) { return A.sparseView(); }

RowArray tall(const RowMatrix& A, Precision precision) {
  return RowArray::from(A.data(), A.rows(), A.cols(), precision);
}

/// Checks the facts, a product and an update against the whole M.
void expect_holds(const Matrix& matrix, const RowMatrix& M, Exchange kind = Exchange::Allgather) {
  const RowBlock& block = matrix.block();
  const Precision precision = matrix.precision();
  const double scale = block.facts().scale;
  const double slack = precision == Precision::Double ? 1e-13 : 1e-5;
  EXPECT_NEAR(block.facts().squared_norm * scale * scale / M.squaredNorm(), 1, slack);
  EXPECT_NEAR(block.facts().largest_entry * scale / M.maxCoeff(), 1, slack);
  for (Index i = 0, row = matrix.first_row(); i < matrix.local_rows(); ++i, ++row) {
    EXPECT_NEAR(block.facts().diagonal[i], M(row, row) / scale, slack);
  }
  const auto expect_product = [&](const RowArray& Y, const RowMatrix& X) {
    RowMatrix found(Y.rows(), Y.columns());
    Y.copy_to(found.data(), scale);
    EXPECT_LT((found - mine(M.lazyProduct(X))).norm(), slack * M.norm() * X.norm());
  };
  const RowMatrix X = random_values(M.rows(), 5, 1, 1);
  RowArray Y(matrix.local_rows(), 5, precision);
  const ExchangePlan plan{kind, 5, Y.row_bytes()};
  NodeTeam team(block.comm());
  if (block.node_bytes(plan) > 0) team.share(block.node_bytes(plan));
  const auto exchange = block.make_exchange(plan, team);
  RowArray(exchange->own_X()).assign(tall(mine(X), precision));
  exchange->refresh(Y);
  expect_product(Y, X);

  RowMatrix D = RowMatrix::Zero(M.rows(), 5);
  const RowMatrix values = random_values(M.rows(), 5, 0.5, 2);
  std::vector<std::int32_t> rows;
  for (Index i = 0; i < M.rows(); i += 1 + i % 3) {
    D.row(i) = values.row(i);
    const Index own = i - matrix.first_row();
    if (own >= 0 && own < matrix.local_rows()) rows.push_back(static_cast<std::int32_t>(own));
  }
  Moves moves{{rows, RowArray(std::ssize(rows), 5, precision)}};
  moves.D.values.gather(tall(mine(D), precision), rows);
  moves.d_dot_y = inner_product_with_rows(moves.D.values, Y, rows);
  double curvature = 0;
  block.comm().in_lockstep([&] {
    exchange->share(moves);
    curvature = exchange->stage(moves, Y);
  });
  EXPECT_NEAR(scale * world().sum(curvature), D.cwiseProduct(RowMatrix(M.lazyProduct(D))).sum(),
              slack * M.norm() * X.squaredNorm());
  exchange->advance(moves, 0.25, 0, Y);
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
      expect_holds(Matrix::from_rows(MPI_COMM_WORLD, sparse(mine(B)), precision), M,
                   Exchange::Neighbors);
      const RowMatrix A = B.leftCols(std::min<Index>(n, 11));
      const RowMatrix gram = A.lazyProduct(A.transpose());
      expect_holds(Matrix::from_factor(MPI_COMM_WORLD, mine(A), precision), gram);
      expect_holds(Matrix::from_factor(MPI_COMM_WORLD, sparse(mine(A)), precision), gram);
    }
  }
}

// From five processes on, a hash decides whether the entries are compared at all.
TEST(Matrix, OneUnequalPairIsFound) {
  const RowMatrix A = random_values(23, 4, 1, 1);
  RowMatrix B = A.lazyProduct(A.transpose());
  B = RowMatrix(B + B.transpose());
  expect_holds(Matrix::from_rows(MPI_COMM_WORLD, mine(B)), B);
  B(20, 3) *= -1;
  expect_holds(Matrix::from_rows(MPI_COMM_WORLD, mine(B)), (B + B.transpose()) / 2);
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

TEST(Matrix, ProcessesThatMakeDifferentCallsAreRefused) {
  if (world().processes() == 1) GTEST_SKIP() << "needs two processes";
  const RowMatrix rows = mine(RowMatrix::Ones(6, 6));
  const bool is_odd_one = world().is_root();
  const Precision precision = is_odd_one ? Precision::Single : Precision::Double;
  EXPECT_THAT([&] { Matrix::from_rows(MPI_COMM_WORLD, rows, precision); },
              refuses_with("the precision differs"));
  const auto mixed = [&](const auto& odd_call) {
    return [&] { is_odd_one ? odd_call() : Matrix::from_rows(MPI_COMM_WORLD, rows); };
  };
  EXPECT_THAT(mixed([&] { return Matrix::from_rows(MPI_COMM_WORLD, sparse(rows)); }),
              refuses_with("dense or sparse"));
  EXPECT_THAT(mixed([&] { return Matrix::from_factor(MPI_COMM_WORLD, rows); }),
              refuses_with("from_factor"));
}

}  // namespace
}  // namespace symnmf::testing
