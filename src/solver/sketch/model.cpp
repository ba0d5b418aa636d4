#include "solver/sketch/model.hpp"

#include <numeric>

#include "decompositions/decompositions.hpp"
#include "kernels/row_operations.hpp"
#include "solver/algebra.hpp"
#include "solver/measure.hpp"
#include "solver/saved.hpp"

namespace symnmf {
namespace {

/// By then the sweeps have cost several passes, beside which a correction is cheap.
constexpr int kMostSweeps = 50;
/// A direction v is learned if vᵀRv is this share of ‖v‖·‖Rv‖. A smaller divisor would blow Rv up.
constexpr double kLeastCosine = 0.3;
/// Directions that hold less of D, or whose values differ by less, are left to rounding.
constexpr double kRounding = 1e-5;

}  // namespace

Model::Model(const Problem& problem, const RowArray& B, Random random)
    : problem_(problem),
      schedule_(problem, random),
      direction_(problem),
      place_of_(B.rows()),
      places_(B.rows()),
      X_(B.rows(), problem.rank, problem.precision),
      Y_(B.rows(), problem.rank, problem.precision),
      last_moves_(B.rows(), problem.rank, problem.precision),
      all_columns_(to_array(RowMatrix::Ones(1, problem.rank), problem.precision)) {
  schedule_.begin_sweep(0);
  for (int round = 0; round < schedule_.count(); ++round) {
    for (const std::int32_t i : schedule_.own_rows(round)) {
      place_of_[i] = static_cast<std::int32_t>(row_at_.size());
      row_at_.push_back(i);
      diagonal_.push_back(problem.M.facts().diagonal[i]);
    }
    round_starts_.push_back(std::ssize(row_at_));
  }
  std::iota(places_.begin(), places_.end(), 0);
  B_ = B.picked(row_at_);
}

void Model::propose(int round) {
  const RowArray B = of_round(B_, round);
  RowArray Y = of_round(Y_, round);
  multiply_small(B, to_array(pending_[round], problem_.precision), Y, true);
  pending_[round].setZero();

  direction_.clear();
  direction_.propose({.rule = problem_.options.algorithm,
                      .passes = problem_.options.inner_iterations.value_or(1),
                      .X = X_,
                      .Y = Y_,
                      .diagonal = diagonal_,
                      .G = to_array(regularised_gram(problem_, G_), problem_.precision),
                      .shift = problem_.l1 / 4,
                      .mask = all_columns_,
                      .last_moves = last_moves_,
                      .momentum = schedule_.momentum(round)},
                     RowList(places_).subspan(round_starts_[round], B.rows()));

  const Eigen::VectorXd& sums = direction_.sums().values;
  message_.setZero();
  message_.head(sums.size()) = sums;
  add_cross_product(of_round(last_moves_, round), B, message_.data() + sums.size());
}

double Model::advance(int round) {
  DirectionSums& sums = direction_.sums();
  sums.values = message_.head(sums.values.size());
  const auto DtB =
      RowMatrix::Map(message_.data() + sums.values.size(), problem_.rank, B_.columns());
  sums.curvature() = DtB.squaredNorm();
  const Line line(sums, regularised_gram(problem_, G_));
  const double step = schedule_.choose_step(line, 0, round);
  advance_rows(X_, step, direction_.moves().D, problem_.negligible());
  line.advance_gram(step, G_);
  for (RowMatrix& pending : pending_) pending += step * DtB.transpose();
  return -line.change(step);
}

double Model::sweep() {
  const Communicator& comm = problem_.comm;
  double gain = 0;
  comm.in_lockstep([&] {
    for (int round = 0; round < schedule_.count(); ++round) {
      comm.attempt([&] { propose(round); });
      comm.sum(std::span(message_.data(), message_.size()));
      comm.attempt([&] { gain += advance(round); });
    }
  });
  return gain;
}

Model::Descent Model::descend(const Iterate& from, double share) {
  X_.gather(from.X, row_at_);
  Y_.gather(from.Y, row_at_);
  G_ = from.G;
  pending_.assign(schedule_.count(), RowMatrix::Zero(B_.columns(), problem_.rank));
  message_.resize(direction_.sums().values.size() + problem_.rank * B_.columns());
  double total = 0;
  double best = 0;
  for (int count = 0; count < kMostSweeps; ++count) {
    const double gain = sweep();
    total += gain;
    best = std::max(best, gain);
    if (gain <= share * best) break;
  }
  return {X_.picked(place_of_), total};
}

/// With R = M − BBᵀ, B gains the columns RD(DᵀRD)^-½, as in a block SR1 update.
void Model::learn(const RowArray& D, const RowArray& MD, Index most_columns) {
  const Index width = B_.columns();
  if (width >= most_columns) return;
  const Communicator& comm = problem_.comm;
  const RowArray V = D.picked(row_at_);
  RowArray RV = MD.picked(row_at_);
  multiply_small(B_, to_array(cross_product(comm, B_, V), problem_.precision, -1), RV, true);
  const RitzPairs pairs =
      rayleigh_ritz(cross_product(comm, V, V, Shape::Symmetric),
                    cross_product(comm, V, RV, Shape::Symmetric), kRounding, kRounding);
  RV = times(RV, pairs.coefficients);
  Eigen::VectorXd squares = Eigen::VectorXd::Zero(RV.columns());
  add_column_squares(RV, squares.data());
  comm.sum(std::span(squares.data(), squares.size()));
  Index count = 0;
  while (count < std::min(RV.columns(), most_columns - width) &&
         pairs.values[count] > kLeastCosine * std::sqrt(squares[count]))
    ++count;
  if (count == 0) return;
  RowMatrix placing = RowMatrix::Zero(RV.columns(), width + count);
  for (Index j = 0; j < count; ++j) placing(j, width + j) = 1 / std::sqrt(pairs.values[j]);
  RowArray wider = times(RV, placing);
  for (Index i = 0; i < wider.rows(); ++i)
    std::copy_n(B_.bytes(i), width * value_bytes(problem_.precision), wider.bytes(i));
  B_ = wider;
}

void Model::save(Snapshot& snapshot) const {
  schedule_.save(snapshot);
  snapshot.rows["model"] = to_matrix(B_.picked(place_of_), problem_.x_scale);
  snapshot.rows["last_moves"] = to_matrix(last_moves_.picked(place_of_), problem_.x_scale);
}

Model Model::restore(const Problem& problem, const Snapshot& snapshot, Random random) {
  const RowMatrix& B =
      saved_array(problem, snapshot, "model", [](Index width) { return width > 0; });
  const Index width = problem.comm.max(Index{B.cols()});
  Model model(problem,
              RowArray::from(B.data(), B.rows(), width, problem.precision, 1 / problem.x_scale),
              random);
  model.schedule_.restore(snapshot);
  model.last_moves_.gather(saved_rows(problem, snapshot, "last_moves", 1 / problem.x_scale),
                           model.row_at_);
  return model;
}

}  // namespace symnmf
