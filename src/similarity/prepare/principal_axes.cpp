#include "similarity/prepare/principal_axes.hpp"

#include <cmath>

#include "decompositions/decompositions.hpp"
#include "host/resources.hpp"
#include "kernels/block_product.hpp"
#include "kernels/random.hpp"
#include "kernels/threads.hpp"
#include "matrix/nonzeros.hpp"
#include "matrix/redistribute.hpp"
#include "similarity/normalize.hpp"

namespace symnmf {
namespace {

constexpr Index kSpareAxes = 10;
/// The leading components have converged by then. The last ones haven't, but hold mostly noise.
constexpr int kPowerSteps = 4;
/// Against the first variance, smaller ones are rounding.
constexpr double kLeastVariance = 1e-13;

/// The kernels take whole vectors.
Index padded(Index width) { return (width + 3) / 4 * 4; }

/// VᵀW, for the first `width` columns of each.
RowMatrix inner_products(const RowMatrix& V, const RowMatrix& W, Index width) {
  constexpr Index kRows = 64;
  RowMatrix sums = RowMatrix::Zero(width, W.cols());
  for (Index i = 0; i < V.rows(); i += kRows) {
    multiply_block(BlockProduct<double>{width, W.cols(), std::min(kRows, V.rows() - i), &V(i, 0), 1,
                                        V.cols(), &W(i, 0), W.cols(), sums.data(), W.cols(), true});
  }
  return sums.leftCols(width);
}

/// VC, padded as V is.
RowMatrix combined(const RowMatrix& V, const RowMatrix& C) {
  RowMatrix small = RowMatrix::Zero(C.rows(), V.cols());
  small.leftCols(C.cols()) = C;
  RowMatrix product(V.rows(), V.cols());
  multiply_block(BlockProduct<double>{V.rows(), V.cols(), C.rows(), V.data(), V.cols(), 1,
                                      small.data(), V.cols(), product.data(), V.cols()});
  return product;
}

/// Products with blocks of A's centred rows.
class CentredRows {
 public:
  static constexpr Index kBlock = 48;

  CentredRows(const Table& A, const std::vector<double>& centre, const RowMatrix& V)
      : A_(A),
        centre_(centre),
        V_(V),
        of_centre_(Eigen::RowVectorXd::Zero(V.cols())),
        block_(A.is_dense() ? kBlock : 0, A.columns),
        Q_(kBlock, V.cols()) {
    for (Index j = 0; j < A.columns; ++j) of_centre_ += centre[j] * V.row(j);
  }

  /// The first `count` rows of the result are those rows times V.
  RowMatrix& multiply(Index first, Index count) {
    for (Index i = 0; i < count; ++i) {
      if (A_.is_dense()) {
        const double* row = A_.dense().data<double>() + (first + i) * A_.columns;
        std::transform(row, row + A_.columns, centre_.begin(), &block_(i, 0), std::minus());
        continue;
      }
      Q_.row(i) = -of_centre_;
      for_each_nonzero(A_, first + i, [&](Index j, double a) { Q_.row(i) += a * V_.row(j); });
    }
    if (A_.is_dense()) {
      multiply_block(BlockProduct<double>{count, V_.cols(), A_.columns, block_.data(), A_.columns,
                                          1, V_.data(), V_.cols(), Q_.data(), V_.cols()});
    }
    return Q_;
  }

  /// W += those rows' transpose times the last result. The results of all rows sum to zero, so a
  /// sparse row needs no centring here.
  void add_transposed(Index first, Index count, RowMatrix& W) const {
    if (A_.is_dense()) {
      return multiply_block(BlockProduct<double>{A_.columns, W.cols(), count, block_.data(), 1,
                                                 A_.columns, Q_.data(), W.cols(), W.data(),
                                                 W.cols(), true});
    }
    for (Index i = 0; i < count; ++i)
      for_each_nonzero(A_, first + i, [&](Index j, double a) { W.row(j) += a * Q_.row(i); });
  }

 private:
  const Table& A_;
  const std::vector<double>& centre_;
  const RowMatrix& V_;
  Eigen::RowVectorXd of_centre_;
  RowMatrix block_, Q_;
};

ThreadRuns runs_over(const Table& A, Index width) {
  const Index rows = std::max<Index>(local_rows(A), 1);
  return {local_rows(A), width * (A.is_dense() ? A.columns : 1 + A.sparse().starts.back() / rows)};
}

/// CV, for the scatter matrix C of A·unit.
RowMatrix scatter_times(const Communicator& comm, const Table& A, const std::vector<double>& centre,
                        double unit, const RowMatrix& V) {
  const RowMatrix scaled = unit * V;
  const ThreadRuns runs = runs_over(A, V.cols());
  std::vector<RowMatrix> sums(runs.size(), RowMatrix::Zero(V.rows(), V.cols()));
  runs.for_each([&](int run, Index begin, Index end) {
    CentredRows rows(A, centre, scaled);
    for (; begin < end; begin += CentredRows::kBlock) {
      const Index count = std::min(CentredRows::kBlock, end - begin);
      rows.multiply(begin, count).topRows(count) *= unit;
      rows.add_transposed(begin, count, sums[run]);
    }
  });
  for (const RowMatrix& part : std::span(sums).subspan(1)) sums[0] += part;
  comm.sum(std::span(sums[0].data(), sums[0].size()));
  return std::move(sums[0]);
}

}  // namespace

void find_principal_axes(const Communicator& comm, const Table& A, Index count, bool evens_out,
                         Preparation& fitted) {
  const Index width = std::min(A.columns, count + kSpareAxes);
  require_memory(
      comm, 8.0 * static_cast<double>(A.columns * width * (4 + runs_over(A, width).size())),
      "principal components", "lower `pca`, or if the samples are the columns, add `transpose`");
  fitted.centre = column_sums(comm, A);
  for (double& mean : fitted.centre) mean /= static_cast<double>(A.rows());
  const double unit = std::ldexp(1.0, -std::ilogb(std::max(largest_magnitude(comm, A), 1e-290)));

  const bool is_complete = width == A.columns;
  RowMatrix V = RowMatrix::Zero(A.columns, padded(width));
  for (Index k = 0; k < A.columns * width; ++k)
    V(k / width, k % width) = Random(0).uniform(k) - 0.5;
  if (is_complete) V.leftCols(width).setIdentity();
  RowMatrix W = scatter_times(comm, A, fitted.centre, unit, V);
  for (int step = 0; step < kPowerSteps && !is_complete; ++step) {
    V = combined(W, orthonormalising(inner_products(W, W, width), kLeastVariance));
    W = scatter_times(comm, A, fitted.centre, unit, V);
  }
  const RitzPairs pairs =
      rayleigh_ritz(inner_products(V, V, width), inner_products(V, W, width), kLeastVariance, 0);

  RowMatrix axes = combined(V, pairs.coefficients).leftCols(count);
  for (Index j = 0; j < count; ++j) {
    const double share = pairs.values[0] > 0 ? pairs.values[j] / pairs.values[0] : 1;
    const double sign = axes.col(j).maxCoeff() < -axes.col(j).minCoeff() ? -1 : 1;
    axes.col(j) *= sign * (evens_out ? std::pow(std::max(share, kLeastVariance), -0.25) : 1);
  }
  fitted.axes.assign(axes.data(), axes.data() + axes.size());
}

Table project_on_axes(const Communicator& comm, const Table& A, const Preparation& fitted) {
  const Index count = std::ssize(fitted.axes) / A.columns;
  RowMatrix V = RowMatrix::Zero(A.columns, padded(count));
  V.leftCols(count) = RowMatrix::Map(fitted.axes.data(), A.columns, count);
  Table Z = allocate_dense(comm, A.partition, count, Precision::Double);
  runs_over(A, count).for_each([&](int, Index begin, Index end) {
    CentredRows rows(A, fitted.centre, V);
    for (; begin < end; begin += CentredRows::kBlock) {
      const Index size = std::min(CentredRows::kBlock, end - begin);
      const RowMatrix& Q = rows.multiply(begin, size);
      for (Index i = 0; i < size; ++i) Z.dense().write(begin + i, 0, std::span(&Q(i, 0), count));
    }
  });
  return Z;
}

}  // namespace symnmf
