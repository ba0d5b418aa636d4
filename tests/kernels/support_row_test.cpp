#include "kernels/support_row.hpp"

#include <gtest/gtest.h>

#include "kernels/cubic.hpp"
#include "support/distribute.hpp"
#include "support/targets.hpp"

namespace symnmf::testing {
namespace {

/// The plain twin: passes of sBSUM over all r entries of x. `G` includes xxᵀ.
Eigen::VectorXd plain_row_update(const RowMatrix& G, Eigen::VectorXd x, const Eigen::VectorXd& y,
                                 double shift, double m_ii, int passes) {
  const RowMatrix P = G - x.lazyProduct(x.transpose());
  const Eigen::VectorXd q = (y - m_ii * x).array() - shift;
  for (Index visit = 0; visit < passes * x.size(); ++visit) {
    const Index j = visit % x.size();
    const double p = x.squaredNorm() - x[j] * x[j] + P(j, j) - m_ii;
    const double s = q[j] - P.row(j).dot(x) + P(j, j) * x[j];
    x[j] = p > 0 ? cubic_root(p, s) : cubic_root(0, s - p * x[j]);
  }
  return x;
}

TEST(SupportRow, PlainTwinSolvesTheCubicOfEachEntry) {
  // From x = 0 with P = I: t³ + t = 2 gives 1, and then t³ + 2t = 12 gives 2.
  const Eigen::VectorXd x = plain_row_update(RowMatrix::Identity(3, 3), Eigen::Vector3d::Zero(),
                                             Eigen::Vector3d(2, -1, 12), 0, 0, 1);
  EXPECT_LT((x - Eigen::Vector3d(1, 0, 2)).norm(), 1e-14);
}

template <class T>
void expect_row_agreement(Index r, double density, double m_ii) {
  constexpr double kShift = 0.01;
  const double tolerance = 3000 * std::numeric_limits<T>::epsilon();
  const RowMatrix X = random_values(20, r, density, r).cwiseAbs() / std::sqrt(r * density);
  const RowMatrix G = X.transpose().lazyProduct(X) + RowMatrix::Identity(r, r);
  const RowMatrix Y = random_values(20, r, std::min(1.0, 3 * density), r + 1);
  SupportGram<T> gram(r);
  for (Index k = 0; k < r * r; ++k) gram.set(k / r, k % r, G(k / r, k % r));
  SupportRow<T> row(r);
  row.make_room(r);
  for (Index i = 0; i < X.rows(); ++i) {
    std::copy_n(&X(i, 0), r, row.all_x.begin());
    std::copy_n(&Y(i, 0), r, row.all_y.begin());
    find_candidates(row, gram, kShift);
    EXPECT_EQ(row.count, (X.row(i).array() > 0 || Y.row(i).array() > kShift).count());
    EXPECT_NEAR(row.y_squared, Y.row(i).squaredNorm(), tolerance * r);
    const Eigen::ArrayXd fall =
        ((Y.row(i) - X.row(i).lazyProduct(G)).transpose().array() - kShift).max(0);
    EXPECT_NEAR(descent_of(row, kShift).squared_norm, fall.square().sum(), tolerance * r);
    EXPECT_NEAR(descent_of(row, kShift).largest, fall.maxCoeff(), tolerance);

    update_candidates(row, &gram, kShift, m_ii, 2);
    Eigen::VectorXd x = Eigen::VectorXd::Zero(r);
    for (Index k = 0; k < row.count; ++k) x[row.columns[k]] = row.x[k];
    const Eigen::VectorXd expected = plain_row_update(G, X.row(i), Y.row(i), kShift, m_ii, 2);
    EXPECT_LT((x - expected).cwiseAbs().maxCoeff(), tolerance) << r << " columns, row " << i;
  }
}

TEST(SupportRow, AgreesWithThePlainTwinOnEveryTarget) {
  for_each_target([] {
    for (const Index r : {1, 15, 16, 33, 100}) {
      for (const double density : {0.05, 0.9}) {
        for (const double m_ii : {0.0, 4.0}) {
          expect_row_agreement<float>(r, density, m_ii);
          expect_row_agreement<double>(r, density, m_ii);
        }
      }
    }
  });
}

}  // namespace
}  // namespace symnmf::testing
