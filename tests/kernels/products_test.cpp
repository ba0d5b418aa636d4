// Each kernel against plain Eigen arithmetic, on awkward sizes and on every SIMD target.

#include <numeric>

#include "kernels/panels.hpp"
#include "kernels/row_operations.hpp"
#include "kernels/sparse_products.hpp"
#include "kernels/thin_products.hpp"
#include "kernels/threads.hpp"
#include "support/distribute.hpp"
#include "support/targets.hpp"

namespace symnmf::testing {
namespace {

constexpr Index kRanks[] = {1, 2, 3, 5, 8, 10, 13, 16, 23, 32, 50, 97, 170};

/// Values that a float holds exactly.
RowMatrix values(Index rows, Index columns, std::uint64_t seed, double density = 1) {
  return random_values(rows, columns, density, seed).cast<float>().cast<double>();
}

RowArray tall(const RowMatrix& A, Precision precision) {
  return RowArray::from(A.data(), A.rows(), A.cols(), precision);
}

/// Also checks that the padding is still zero.
RowMatrix plain(const RowArray& A) {
  RowMatrix result(A.rows(), A.columns());
  A.copy_to(result.data());
  with_type(A.precision(), [&]<class T>(T) {
    for (Index i = 0; i < A.rows(); ++i) {
      EXPECT_EQ(std::count(A.row<T>(i) + A.columns(), A.row<T>(i + 1), 0),
                A.stride() - A.columns());
    }
  });
  return result;
}

RowMatrix product(const RowMatrix& A, const RowMatrix& B) { return A.lazyProduct(B); }

/// For a sum of `terms` products of standard normal values.
double tolerance(Precision precision, Index terms) {
  return (precision == Precision::Double ? 2e-14 : 2e-6) * static_cast<double>(terms + 8);
}

template <class Check>
void for_each_case(const Check& check) {
  for_each_target([&] {
    for (const Precision precision : {Precision::Double, Precision::Single}) {
      for (const Index r : kRanks) {
        if (kSanitized && r > 40 && precision == Precision::Double) continue;
        SCOPED_TRACE(::testing::Message() << "r = " << r << ", " << static_cast<int>(precision));
        const ThreadLimit threads(1 + r % 3);
        check(r, precision);
      }
    }
  });
}

/// Long runs, short runs and single rows.
std::vector<std::int32_t> some_of(Index count) {
  std::vector<std::int32_t> rows;
  for (std::int32_t i = 0; i < count; ++i) {
    if (i < count / 3 || (i % 11 < 3 && i % 2 == 0) || i % 50 > 44) rows.push_back(i);
  }
  return rows;
}

CompressedRows compress(const RowMatrix& A, Precision precision) {
  const Table table = distribute(A, Storage::Sparse);
  return {
      table.sparse().starts, table.sparse().indices, table.sparse().values, A.cols(), precision, 1};
}

TEST(ThinProducts, ACaseWorkedByHand) {
  const RowArray A = tall(RowMatrix{{1, 2}, {3, 4}, {5, 6}}, Precision::Single);
  RowMatrix gram = RowMatrix::Zero(2, 2);
  add_cross_product(A, A, gram.data(), Shape::Symmetric);
  EXPECT_EQ(gram, (RowMatrix{{35, 44}, {44, 56}}));
}

TEST(ThinProducts, MatchEigen) {
  for_each_case([](Index r, Precision precision) {
    const Index n = r < 30 ? 1100 - r : 101;
    const Index m = r == 5 ? 300 : r + 2;
    const RowMatrix A = values(n, m, 1), B = values(n, r, 2), C = values(m, r, 3);
    RowArray out = tall(B, precision);
    multiply_small(tall(A, precision), tall(C, precision), out, true);
    EXPECT_LT(largest_difference(plain(out), B + product(A, C)), tolerance(precision, m));
    out = tall(B, precision);
    multiply_small(out, tall(C.topRows(r), precision), out);
    EXPECT_LT(largest_difference(plain(out), product(B, C.topRows(r))), tolerance(precision, r));

    RowMatrix sums = C;
    add_cross_product(tall(A, precision), tall(B, precision), sums.data());
    EXPECT_LT(largest_difference(sums, C + product(A.transpose(), B)), tolerance(precision, n));
    sums.setZero(r, r);
    add_cross_product(tall(B, precision), tall(B, precision), sums.data(), Shape::Symmetric);
    EXPECT_LT(largest_difference(sums, product(B.transpose(), B)), tolerance(precision, n));
  });
}

TEST(Panels, MatchEigenOnAnySubsetOfColumns) {
  for_each_case([](Index r, Precision precision) {
    const Index rows = 1 + 137 * r % 460, columns = r < 90 ? 231 : 1531;
    const RowMatrix B = values(rows, columns, 1);
    std::vector<std::int32_t> reversed(columns);
    std::iota(reversed.rbegin(), reversed.rend(), 0);
    Buffer memory(8 * (rows + 16) * columns);
    with_type(precision, [&]<class T>(T) { std::copy_n(B.data(), B.size(), memory.as<T>()); });
    const Panels panels(std::move(memory), rows, precision, reversed, 2);
    const RowMatrix stored = 2 * B.rowwise().reverse();

    const std::vector<std::int32_t> positions = some_of(columns);
    const RowMatrix D = values(columns, r, 2, r % 2 == 0 ? 1 : 0.4);
    for (const Precision sums : {precision, Precision::Double}) {
      RowArray out = tall(values(rows, r, 3), sums);
      panels.multiply(positions, tall(D, sums), out);
      EXPECT_LT(largest_difference(
                    plain(out), product(stored(Eigen::all, positions), D(positions, Eigen::all))),
                tolerance(sums, columns));
      panels.multiply({}, RowArray(0, r, sums), out);
      EXPECT_EQ(plain(out).norm(), 0);
    }
    Eigen::VectorXd column(rows);
    panels.read_column(7, column.data());
    EXPECT_EQ(column, stored.col(7));
  });
}

TEST(SparseProducts, ScatterManyRowsThatAreEmptyShortOrLong) {
  RowMatrix A = values(3000, 90, 1, 0.02);
  A.row(5) = A.row(2997) = values(1, 90, 2);
  const std::vector<std::int32_t> moved = some_of(3000);
  for_each_case([&](Index r, Precision precision) {
    const RowMatrix D = values(std::ssize(moved), r, 3);
    RowArray out(90, r, precision);
    scatter_sparse(compress(A, precision), 1, {moved, tall(D, precision)}, out);
    EXPECT_LT(largest_difference(plain(out), product(A(moved, Eigen::all).transpose(), D)),
              tolerance(precision, 50));
  });
}

TEST(SparseProducts, MatchEigen) {
  const RowMatrix A = values(150, 210, 1, 0.04);
  for_each_case([&](Index r, Precision precision) {
    const RowMatrix X = values(210, r, 2), Y = values(150, r, 3);
    const CompressedRows rows = compress(A, precision);
    for (const Precision sums : {precision, Precision::Double}) {
      RowArray out = tall(Y, sums);
      multiply_sparse(rows, tall(X, sums), out, true);
      EXPECT_LT(largest_difference(plain(out), Y + product(A, X)), tolerance(sums, 30));
    }

    const std::vector<std::int32_t> moved = some_of(210);
    const RowMatrix D = values(std::ssize(moved), r, 4, 0.05);
    const CompressedRows columns = rows.transposed();
    RowArray out = tall(Y, precision);
    scatter_sparse(columns.strip(0, 40), 0.5, {moved, tall(D, precision)}, out);
    scatter_sparse(columns.strip(40, 150), 0.5, {moved, tall(D, precision)}, out);
    EXPECT_LT(largest_difference(plain(out), Y + product(A(Eigen::all, moved), D) / 2),
              tolerance(precision, 30));
  });
}

TEST(RowOperations, MatchEigen) {
  for_each_case([](Index r, Precision precision) {
    const RowMatrix A = values(61, r, 1), B = values(61, r, 2), C = values(61, r, 3);
    RowArray out = tall(C, precision);
    combine(out, 2, tall(A, precision), -3, tall(B, precision), 4, out);
    clip_negatives(out);
    EXPECT_LT(largest_difference(plain(out), (2 * A - 3 * B + 4 * C).cwiseMax(0)),
              tolerance(precision, 3));
    EXPECT_NEAR(inner_product(tall(A, precision), tall(B, precision)), A.cwiseProduct(B).sum(),
                tolerance(precision, A.size()));
    RowMatrix squares = RowMatrix::Zero(1, r);
    add_column_squares(tall(A, precision), squares.data());
    EXPECT_LT(largest_difference(squares, A.colwise().squaredNorm()), tolerance(precision, 61));

    const std::vector<std::int32_t> rows = some_of(61);
    const RowMatrix D = values(std::ssize(rows), r, 4);
    EXPECT_NEAR(inner_product_with_rows(tall(D, precision), tall(A, precision), rows),
                D.cwiseProduct(RowMatrix(A(rows, Eigen::all))).sum(),
                tolerance(precision, D.size()));
  });
}

TEST(RowOperations, AdvancingZeroesOnlyWhatIsBoundForZero) {
  for_each_target([] {
    RowArray X = tall(RowMatrix{{9, 9, 9}, {1, 0.125, 0.125}}, Precision::Double);
    const std::int32_t row = 1;
    advance_rows(X, 0.5, {{&row, 1}, tall(RowMatrix{{-1, -0.125, -0.0625}}, Precision::Double)},
                 0.1);
    EXPECT_EQ(plain(X), (RowMatrix{{9, 9, 9}, {0.5, 0, 0.09375}}));
  });
}

TEST(RowOperations, GradientSumsMatchEigen) {
  for_each_case([](Index r, Precision precision) {
    const RowMatrix X = values(77, r, 1).cwiseMax(0), Y = values(77, r, 2), G = values(r, r, 3);
    const RowMatrix g = (product(X, G) - Y).array() + 0.25;
    const double projected = RowMatrix((X.array() > 0).select(g, g.cwiseMin(0))).squaredNorm();
    const GradientSums sums =
        gradient_sums(tall(X, precision), tall(Y, precision), tall(G, precision), 0.25, 0.5, 2);
    const double slack = tolerance(precision, X.size());
    EXPECT_NEAR(sums.x_dot_y, X.cwiseProduct(Y).sum(), slack);
    EXPECT_NEAR(sums.x_sum, X.sum(), slack);
    EXPECT_NEAR(sums.y_squared, Y.squaredNorm(), slack);
    EXPECT_NEAR(sums.projected_squared, projected, slack * r);
    EXPECT_NEAR(sums.gap, (0.5 * X).cwiseMin(2 * g).cwiseAbs().maxCoeff(), tolerance(precision, r));
  });
}

TEST(Threads, AFailureOnOneThreadIsRethrown) {
  const ThreadLimit threads(3);
  const auto fail_late = [](Index begin, Index) {
    if (begin > 0) throw Error("late");
  };
  EXPECT_THROW(in_parallel(9, Index{1} << 30, fail_late), Error);
}

}  // namespace
}  // namespace symnmf::testing
