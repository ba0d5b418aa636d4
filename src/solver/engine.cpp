#include "solver/engine.hpp"

#include "matrix/filling.hpp"
#include "solver/algebra.hpp"
#include "solver/method.hpp"
#include "solver/packed_rows.hpp"

namespace symnmf {
namespace {

class DenseEngine final : public Engine {
 public:
  DenseEngine(const Problem& problem, Random random, Iterate start)
      : problem_(problem), method_(make_method(problem, random)), iterate_(std::move(start)) {}

  void sweep(Index sweep) override {
    method_->sweep(iterate_, sweep);
    if (problem_.M.filling() != nullptr) refresh();
  }
  bool descends() const override { return method_->descends(); }
  double& drift() override { return iterate_.drift; }
  void refresh() override {
    fill_missing();
    iterate_.refresh(problem_);
  }
  Measurement measure(double seconds, unsigned flags) const override {
    return symnmf::measure(problem_, iterate_, seconds, flags);
  }
  Measures measure_afresh(Precision precision) const override {
    return symnmf::measure(problem_, iterate_.exact(problem_, precision)).measures;
  }
  Eigen::VectorXd column_squares() const override { return iterate_.G.diagonal(); }
  Iterate* dense() override { return &iterate_; }

  Index own_nonzeros() const override {
    const RowArray& X = iterate_.X;
    return with_type(X.precision(), [&]<class T>(T) {
      return X.rows() * X.stride() - std::count(X.row<T>(0), X.row<T>(X.rows()), T{0});
    });
  }
  std::vector<std::int32_t> largest_columns() const override {
    return symnmf::largest_columns(iterate_.X);
  }
  std::pair<Index, Index> readable_rows() const override {
    const Index first = problem_.exchange().can_read_all() ? 0 : problem_.M.first_row();
    return {first, first + problem_.exchange().readable_X().rows()};
  }
  RowMatrix read(Index first, Index count) const override {
    return to_matrix(problem_.exchange().readable_X().slice(first - readable_rows().first, count),
                     problem_.x_scale);
  }
  SparseRows own_sparse_rows() const override {
    return nonzeros_of(to_matrix(iterate_.X, problem_.x_scale));
  }

  void save(Snapshot& snapshot) const override {
    iterate_.save(problem_, snapshot);
    method_->save(snapshot);
  }
  void restore(const Snapshot& snapshot) {
    iterate_.restore(problem_, snapshot);
    method_->restore(snapshot);
    fill_missing();
  }

 private:
  void fill_missing() {
    if (problem_.M.filling() == nullptr) return;
    problem_.M.filling()->fill(iterate_.X);
    problem_.exchange().reload();
  }

  const Problem& problem_;
  std::unique_ptr<Method> method_;
  Iterate iterate_;
};

}  // namespace

std::unique_ptr<Engine> make_dense_engine(const Problem& problem, Random random, Iterate start) {
  auto engine = std::make_unique<DenseEngine>(problem, random, std::move(start));
  if (problem.M.filling() != nullptr) engine->refresh();
  return engine;
}

std::unique_ptr<Engine> restore_dense_engine(const Problem& problem, Random random,
                                             const Snapshot& snapshot) {
  auto engine = std::make_unique<DenseEngine>(problem, random, Iterate(problem));
  engine->restore(snapshot);
  return engine;
}

/// Nanoseconds for a row, fitted to sweeps on one core. Counts decide rather than a clock, so that
/// a run repeats to the bit.
double cost_of_supports(const Problem& problem, Index nonzeros) {
  const auto n = static_cast<double>(problem.M.size());
  const auto r = static_cast<double>(problem.rank);
  const double width = problem.precision == Precision::Double ? 2 : 1;
  const double k = static_cast<double>(nonzeros) / n;
  const double degree = static_cast<double>(problem.M.facts().nonzeros) / n;
  const double sparse = 1000 + 8 * r + k * (450 + 25 * degree + 0.6 * r * width) + 10 * r * r / n;
  const double dense = width * (700 + 0.31 * r * r + 0.5 * r * degree);
  return sparse / dense;
}

}  // namespace symnmf
