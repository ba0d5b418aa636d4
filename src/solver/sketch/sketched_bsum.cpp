#include "solver/sketch/sketched_bsum.hpp"

#include <numeric>

#include "kernels/row_operations.hpp"
#include "solver/algebra.hpp"
#include "solver/bsum/parallel_bsum.hpp"
#include "solver/measure.hpp"
#include "solver/saved.hpp"
#include "solver/sketch/model.hpp"
#include "solver/starts/subspace_iteration.hpp"

namespace symnmf {
namespace {

// A descent's miss is the share by which F fell more, or less, than the model. It is also about the
// share of the gradient that the correction leaves.

/// A descent ends once its sweeps gain this share of what its best one did. That is the square of a
/// good model's miss, and further sweeps would only follow the model's error.
constexpr double kSettledGain = 0.02;
/// A start goes on for longer, since it may be all that a loose target needs.
constexpr double kSettledGainOfStart = 0.002;
/// After a larger miss, the model takes in what the pass has shown.
constexpr double kMissWorthLearning = 0.15;
/// A sweep is poor if F falls by less than this share of the model's prediction.
constexpr double kPoorGain = 0.5;
/// After this many poor sweeps in a row, plain sweeps take over.
constexpr int kMostPoorSweeps = 2;

class SketchedBsum final : public Method {
 public:
  SketchedBsum(const Problem& problem, Random random) : problem_(problem), random_(random) {
    problem.sketch.columns() > 0 ? void(model_.emplace(problem, problem.sketch, random))
                                 : give_up();
  }

  void sweep(Iterate& iterate, Index sweep) override {
    if (!model_) return plain_->sweep(iterate, sweep);
    auto [D, expected] = model_->descend(iterate, kSettledGain);
    add_scaled(D, -1, iterate.X);
    auto [step, gain, y_change] = correct(iterate, D);

    const double share = expected > 0 ? gain / expected : 0;
    poor_sweeps_ = share < kPoorGain ? poor_sweeps_ + 1 : 0;
    if (poor_sweeps_ >= kMostPoorSweeps) return give_up();
    if (step < 1) model_->forget_moves();
    if (step == 0 || std::abs(share - 1) <= kMissWorthLearning) return;
    scale(D, step);
    model_->learn(D, y_change, widest_model(problem_.M.size(), problem_.rank));
  }

  bool descends() const override { return true; }
  void save(Snapshot& snapshot) const override {
    snapshot.shared["sketch"] = {static_cast<double>(poor_sweeps_)};
    model_ ? model_->save(snapshot) : plain_->save(snapshot);
  }
  void restore(const Snapshot& snapshot) override {
    poor_sweeps_ = static_cast<int>(
        std::clamp<double>(saved_values(snapshot, "sketch", 1)[0], 0, kMostPoorSweeps));
    if (poor_sweeps_ < kMostPoorSweeps) {
      plain_.reset();
      model_.emplace(Model::restore(problem_, snapshot, random_));
      return;
    }
    give_up();
    plain_->restore(snapshot);
  }

 private:
  struct Correction {
    double step, gain;
    RowArray y_change;
  };

  void give_up() {
    poor_sweeps_ = kMostPoorSweeps;
    model_.reset();
    plain_ = make_parallel_bsum(problem_, random_);
  }

  /// One round in which all rows move by D: an allgather, a pass over M, and the exact line search.
  Correction correct(Iterate& iterate, const RowArray& D) const {
    DirectionSums sums(problem_.rank);
    add_cross_product(iterate.X, D, sums.XtD().data());
    add_cross_product(D, D, sums.DtD().data(), Shape::Symmetric);
    sums.linear_term() = inner_product(D, iterate.Y);
    if (problem_.l1 > 0) sums.linear_term() -= problem_.l1 / 4 * to_matrix(D).sum();
    std::vector<std::int32_t> rows(D.rows());
    std::iota(rows.begin(), rows.end(), 0);
    const Moves moves{{rows, D}};
    RowArray y_change(D.rows(), D.columns(), D.precision());
    BlockExchange& exchange = problem_.exchange();
    problem_.comm.in_lockstep([&] {
      exchange.share(moves);
      sums.curvature() = exchange.stage(moves, y_change);
      problem_.comm.sum(std::span(sums.values.data(), sums.values.size()));
    });

    const Line line(sums, regularised_gram(problem_, iterate.G));
    const double step = line.best_or_full_step();
    exchange.advance(moves, step, problem_.negligible(), y_change);
    add_scaled(iterate.Y, 1, y_change);
    line.advance_gram(step, iterate.G);
    return {step, -line.change(step), y_change};
  }

  const Problem& problem_;
  Random random_;
  std::optional<Model> model_;
  std::unique_ptr<Method> plain_;  ///< Once the model is given up.
  int poor_sweeps_ = 0;            ///< In a row.
};

}  // namespace

std::unique_ptr<Method> make_sketched_bsum(const Problem& problem, Random random) {
  return std::make_unique<SketchedBsum>(problem, random);
}

RowArray fit_to_sketch(const Problem& problem, const RowArray& X, Random random) {
  const RowArray& B = problem.sketch;
  if (B.columns() == 0) return X;
  Iterate start;
  start.X = X;
  start.Y = times(B, cross_product(problem.comm, B, X));
  start.G = cross_product(problem.comm, X, X, Shape::Symmetric);
  return Model(problem, B, random).descend(start, kSettledGainOfStart).X;
}

Index widest_model(Index n, Index rank) {
  // So a sweep's two products with B cost a twentieth of a pass at most.
  const Index width = sketch_width(n, rank);
  return std::clamp(n / 40, width, 4 * width);
}

}  // namespace symnmf
