#include <sstream>

#include "host/resources.hpp"
#include "kernels/threads.hpp"
#include "solver/algebra.hpp"
#include "solver/bsum/line_search.hpp"
#include "solver/rivals/cholesky.hpp"
#include "solver/rivals/rivals.hpp"

namespace symnmf {
namespace {

/// Bounds n³r, at which a sweep takes about half a minute of one core.
constexpr double kMostWork = 3e12;
/// Armijo's σ: the share of the first-order decrease that a step must achieve.
constexpr double kSufficientDecrease = 0.1;
constexpr int kMostHalvings = 60;
/// Against a typical entry, the most that one can have and still count as lying on its bound.
constexpr double kNearBound = 1e-3;

void check_size(const Problem& problem) {
  const auto n = static_cast<double>(problem.M.size());
  // M and XXᵀ − M, and half of a Hessian block for each thread.
  const double bytes =
      (16 + 4.0 * ThreadRuns(problem.rank, problem.M.size() * problem.M.size()).size()) * n * n;
  const double work = n * n * n * static_cast<double>(problem.rank);
  const std::string advice = "use another `algorithm`, such as vsbsum or anls";
  if (work > kMostWork) {
    std::ostringstream message;
    message.precision(2);
    message << "n = " << problem.M.size() << " is too large for newton, which would hold "
            << format_bytes(bytes) << " of memory and factorize " << problem.rank
            << " dense n x n Hessian blocks in every sweep (n^3 r is " << work << ", and the limit "
            << kMostWork << "); " << advice;
    throw InputError(message.str());
  }
  require_memory(problem.comm, bytes, "newton, with its dense n x n Hessian blocks,", advice);
}

/// M·V in double.
RowMatrix product(const Problem& problem, const RowMatrix& V) {
  RowArray result(V.rows(), V.cols(), Precision::Double);
  problem.multiply(to_array(V, Precision::Double), result);
  return to_matrix(result);
}

/// All of M, from any storage.
RowMatrix dense_copy(const Problem& problem) {
  const Index n = problem.M.size();
  RowMatrix dense(n, n);
  for (Index first = 0; first < n; first += kNewtonSlab) {
    const Index width = std::min(kNewtonSlab, n - first);
    dense.middleCols(first, width) =
        product(problem, RowMatrix::Identity(n, n).middleCols(first, width));
  }
  return dense;
}

/// Where a sweep starts, in double.
struct Point {
  RowMatrix X;
  RowMatrix Y;         ///< MX.
  RowMatrix G;         ///< XᵀX.
  RowMatrix gradient;  ///< ∇F/4 = XG − Y.
};

class Newton final : public Method {
 public:
  explicit Newton(const Problem& problem) : problem_(problem) { check_size(problem); }

  void sweep(Iterate& iterate, Index /*sweep*/) override {
    if (M_.size() == 0) M_ = dense_copy(problem_);
    Point point;
    point.X = to_matrix(iterate.X);
    point.Y = product(problem_, point.X);
    point.G = point.X.transpose() * point.X;
    point.gradient = point.X * point.G - point.Y;
    iterate.assign(problem_,
                   to_array(armijo_search(point, scaled_gradient(point)), problem_.precision));
  }

  bool descends() const override { return true; }

 private:
  /// Column x of the gradient, times the inverse of its Hessian block XXᵀ − M + xxᵀ + ‖x‖²I on the
  /// free variables. Bound variables, and a column whose block isn't positive definite, take a
  /// gradient step instead.
  RowMatrix scaled_gradient(const Point& point) const {
    const Index n = point.X.rows();
    RowMatrix residual = -M_;
    residual.noalias() += point.X * point.X.transpose();
    RowMatrix step = point.gradient / std::max(2 * point.G.rowwise().sum().maxCoeff(), 1e-100);
    // Bertsekas's margin, without which entries just above zero would keep every step short.
    const double margin =
        std::min(kNearBound * problem_.typical_entry(), point.X.cwiseMin(step).norm());
    in_parallel(problem_.rank, n * n, [&](Index begin, Index end) {
      for (Index k = begin; k < end; ++k) {
        std::vector<Index> free;
        for (Index i = 0; i < n; ++i) {
          if (point.X(i, k) > margin || point.gradient(i, k) <= 0) free.push_back(i);
        }
        const Eigen::VectorXd x = point.X.col(k)(free);
        Cholesky hessian(x.size(), [&](Index i, Index j) {
          return residual(free[i], free[j]) + x[i] * x[j] + (i == j ? point.G(k, k) : 0);
        });
        if (hessian.factorize()) step.col(k)(free) = hessian.solve(point.gradient.col(k)(free));
      }
    });
    return step;
  }

  /// The first of [X − step]₊, [X − step/2]₊, … that lowers F enough; X if none does.
  RowMatrix armijo_search(const Point& point, RowMatrix step) const {
    for (int halving = 0; halving < kMostHalvings; ++halving, step /= 2) {
      RowMatrix trial = (point.X - step).cwiseMax(0);
      const RowMatrix D = trial - point.X;
      const double slope = 4 * point.gradient.cwiseProduct(D).sum();
      if (slope < 0 && change_of_objective(point, D) <= kSufficientDecrease * slope) return trial;
    }
    return point.X;
  }

  /// F(X + D) − F(X), free of the cancellation in the difference of the two.
  double change_of_objective(const Point& point, const RowMatrix& D) const {
    DirectionSums sums(problem_.rank);
    sums.linear_term() = D.cwiseProduct(point.Y).sum();
    sums.curvature() = D.cwiseProduct(product(problem_, D)).sum();
    sums.XtD() = point.X.transpose() * D;
    sums.DtD() = D.transpose() * D;
    return Line(sums, point.G).change(1);
  }

  const Problem& problem_;
  RowMatrix M_;
};

}  // namespace

std::unique_ptr<Method> make_newton(const Problem& problem) {
  return std::make_unique<Newton>(problem);
}

}  // namespace symnmf
