#include "solver/consensus.hpp"

#include "graph/matching.hpp"
#include "solver/algebra.hpp"
#include "solver/saved.hpp"

namespace symnmf {
namespace {

std::string name_of_run(Index run) { return "run_" + std::to_string(run); }

Eigen::RowVectorXd column_sums(const Communicator& comm, const RowMatrix& own_rows) {
  Eigen::RowVectorXd sums = own_rows.colwise().sum();
  comm.sum(std::span(sums.data(), sums.size()));
  return sums;
}

/// For each row of `products`, its column in the matching with the largest sum.
std::vector<Index> best_columns(const RowMatrix& products) {
  // The products become integers, so that rounding, which differs with the processes, can't change
  // the matching. All gains are positive, so that no row stays unmatched.
  constexpr double kSteps = 1e8;
  const double lowest = products.minCoeff(), width = std::max(products.maxCoeff() - lowest, 1e-300);
  std::vector<Gains> gains(products.rows());
  for (Index i = 0; i < products.rows(); ++i) {
    for (Index j = 0; j < products.cols(); ++j)
      gains[i].emplace_back(j, 1 + std::llround((products(i, j) - lowest) / width * kSteps));
  }
  return best_matching(gains, products.cols());
}

}  // namespace

/// Subtracts nearly all of each column's mean, since nonnegative columns resemble each other by
/// their means alone. The rest lets constant columns be compared, and not by their rounding.
RowMatrix Consensus::centred(const RowMatrix& own_rows) const {
  constexpr double kKeptMean = 1e-2;
  const auto n = static_cast<double>(problem_.M.size());
  return (own_rows.rowwise() - (1 - kKeptMean) / n * column_sums(problem_.comm, own_rows)) /
         problem_.x_scale;
}

std::vector<std::vector<Index>> Consensus::orders_for(const RowMatrix& target) const {
  const RowArray wanted = to_array(centred(target), Precision::Double);
  std::vector<std::vector<Index>> orders;
  orders.reserve(runs_.size());
  for (const RowMatrix& run : runs_)
    orders.push_back(best_columns(
        cross_product(problem_.comm, wanted, to_array(centred(run), Precision::Double))));
  return orders;
}

RowMatrix Consensus::shared_start(Index leader) const {
  constexpr int kPasses = 3;  // The later ones match the runs to their median.
  RowMatrix median = runs_[leader];
  std::vector<double> values(size());
  for (int pass = 0; pass < kPasses; ++pass) {
    const std::vector<std::vector<Index>> orders = orders_for(median);
    for (Index i = 0; i < median.rows(); ++i) {
      for (Index j = 0; j < median.cols(); ++j) {
        for (Index run = 0; run < size(); ++run) values[run] = runs_[run](i, orders[run][j]);
        std::ranges::sort(values);
        median(i, j) = (values[size() / 2] + values[(size() - 1) / 2]) / 2;
      }
    }
  }
  return median;
}

/// With cₖ the centred column of run k: the mean of ⟨cₖ, cₗ⟩ for k ≠ l, over that of ‖cₖ‖².
std::vector<double> Consensus::stability(const RowMatrix& own_X) const {
  const std::vector<std::vector<Index>> orders = orders_for(own_X);
  RowMatrix sum = RowMatrix::Zero(own_X.rows(), own_X.cols()), squares = sum;
  for (Index run = 0; run < size(); ++run) {
    const RowMatrix matched = centred(runs_[run])(Eigen::all, orders[run]);
    sum += matched;
    squares += matched.cwiseAbs2();
  }
  const Eigen::RowVectorXd apart = column_sums(problem_.comm, squares);
  const Eigen::RowVectorXd together = column_sums(problem_.comm, sum.cwiseAbs2());
  std::vector<double> stability(own_X.cols());
  for (Index j = 0; j < own_X.cols(); ++j) {
    if (apart[j] > 0)
      stability[j] =
          std::clamp((together[j] / apart[j] - 1) / static_cast<double>(size() - 1), 0.0, 1.0);
  }
  return stability;
}

void Consensus::save(Snapshot& snapshot) const {
  for (Index run = 0; run < size(); ++run) snapshot.rows[name_of_run(run)] = runs_[run];
}

void Consensus::restore(const Snapshot& snapshot, Index runs) {
  const auto suits = [&](Index columns) { return columns == problem_.rank; };
  for (Index run = 0; run < runs; ++run)
    add(saved_array(problem_, snapshot, name_of_run(run), suits));
}

}  // namespace symnmf
