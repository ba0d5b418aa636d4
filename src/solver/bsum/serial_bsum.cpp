#include "solver/bsum/serial_bsum.hpp"

#include "solver/algebra.hpp"
#include "solver/bsum/rules.hpp"
#include "solver/measure.hpp"

namespace symnmf {
namespace {

/// Gives any entry of MX while X changes, as (a stored row)·W: W is X, or AᵀX if M = AAᵀ.
class RunningProduct {
 public:
  RunningProduct(const RowBlock& M, const RowMatrix& X)
      : M_(M), factored_(M.facts().storage == Storage::Factored) {
    W_.setZero(M.facts().stored_columns, X.cols());
    if (!factored_) W_ = X;
    for (Index i = 0; factored_ && i < X.rows(); ++i) {
      select_row(i);
      for (Index j = 0; j < X.cols(); ++j) add(j, X(i, j));
    }
  }

  void select_row(Index i) {
    if (i != i_) M_.read_row(i, row_);
    i_ = i;
  }

  /// (MX)ᵢⱼ.
  double entry(Index j) const {
    if (is_dense()) return values().dot(W_.col(j));
    double sum = 0;
    for (Index e = 0; e < values().size(); ++e) sum += row_.values[e] * W_(row_.indices[e], j);
    return sum;
  }

  /// Notes that Xᵢⱼ grew by δ.
  void add(Index j, double delta) {
    if (!factored_) {
      W_(i_, j) += delta;
    } else if (is_dense()) {
      W_.col(j) += delta * values();
    } else {
      for (Index e = 0; e < values().size(); ++e) W_(row_.indices[e], j) += delta * row_.values[e];
    }
  }

 private:
  bool is_dense() const { return row_.indices.size() != row_.values.size(); }
  Eigen::Map<const Eigen::VectorXd> values() const {
    return {row_.values.data(), std::ssize(row_.values)};
  }

  const RowBlock& M_;
  bool factored_;
  Eigen::MatrixXd W_;
  StoredRow row_;
  Index i_ = -1;
};

/// X during one sweep, in double.
class Updater {
 public:
  Updater(const Problem& problem, const Iterate& iterate)
      : problem_(problem),
        X_(to_matrix(iterate.X)),
        G_(regularised_gram(problem, iterate.G)),
        product_(problem.M, X_),
        row_{G_, Eigen::VectorXd(problem.rank), 0} {}

  const RowMatrix& X() const { return X_; }

  void update_whole_row(Index i) {
    select_row(i);
    for (Index j = 0; j < problem_.rank; ++j) pose_entry(j);
    update_row(problem_.options.algorithm, row_, problem_.options.inner_iterations.value_or(1), x_);
    for (Index j = 0; j < problem_.rank; ++j) set_entry(i, j, x_[j]);
  }

  void update_entry(Index i, Index j) {
    select_row(i);
    pose_entry(j);
    const auto rule = problem_.options.algorithm == Algorithm::Bcd ? bcd_entry : sbsum_entry;
    set_entry(i, j, rule(row_, x_, j));
  }

 private:
  void select_row(Index i) {
    product_.select_row(i);
    x_ = X_.row(i);
    row_.m_ii = problem_.M.facts().diagonal[i];
  }

  /// Sets row j of P, and qⱼ.
  void pose_entry(Index j) {
    row_.P.row(j) = G_.row(j) - x_[j] * x_.transpose();
    row_.q[j] = product_.entry(j) - row_.m_ii * x_[j] - problem_.l1 / 4;
  }

  void set_entry(Index i, Index j, double value) {
    const double delta = value - X_(i, j);
    if (delta == 0) return;
    // The old row goes into row j and the new into column j, so Gⱼⱼ grows by 2δXᵢⱼ + δ².
    G_.row(j) += delta * X_.row(i);
    X_(i, j) = value;
    G_.col(j) += delta * X_.row(i).transpose();
    product_.add(j, delta);
  }

  const Problem& problem_;
  RowMatrix X_;
  RowMatrix G_;
  RunningProduct product_;
  RowProblem row_;
  Eigen::VectorXd x_;
};

class SerialBsum final : public Method {
 public:
  SerialBsum(const Problem& problem, Random random) : problem_(problem), random_(random) {}

  void sweep(Iterate& iterate, Index sweep) override {
    const Index n = problem_.M.size();
    const Index r = problem_.rank;
    const Algorithm rule = problem_.options.algorithm;
    Updater updater(problem_, iterate);
    if (problem_.options.schedule == Schedule::Cyclic) {
      for (Index i = 0; i < n; ++i) updater.update_whole_row(i);
    } else if (rule == Algorithm::Sbsum || rule == Algorithm::Bcd) {
      for (const Index e : random_.fork(sweep).permutation(n * r))
        updater.update_entry(e / r, e % r);
    } else {
      for (const Index i : random_.fork(sweep).permutation(n)) updater.update_whole_row(i);
    }
    iterate.assign(problem_, to_array(updater.X(), problem_.precision));
  }

  bool descends() const override { return true; }

 private:
  const Problem& problem_;
  Random random_;
};

}  // namespace

std::unique_ptr<Method> make_serial_bsum(const Problem& problem, Random random) {
  return std::make_unique<SerialBsum>(problem, random);
}

}  // namespace symnmf
