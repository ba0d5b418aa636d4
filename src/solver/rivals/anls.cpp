#include "kernels/threads.hpp"
#include "solver/algebra.hpp"
#include "solver/rivals/nnls.hpp"
#include "solver/rivals/rivals.hpp"
#include "solver/saved.hpp"

namespace symnmf {
namespace {

/// α in the block's units. It weighs a term of the order of M against one of the order of M².
double penalty_of(const Problem& problem) {
  const double largest = problem.M.facts().largest_entry;
  return problem.options.penalty ? *problem.options.penalty / problem.scale
                                 : largest * largest * problem.scale;
}

void scale_columns(const Problem& problem, Iterate& iterate, const Eigen::VectorXd& factors) {
  const RowArray diagonal = to_array(factors.asDiagonal(), iterate.X.precision());
  problem.exchange().change_X([&](RowArray& rows) { multiply_small(rows, diagonal, rows); });
  multiply_small(iterate.Y, diagonal, iterate.Y);
  iterate.G = factors.asDiagonal() * iterate.G * factors.asDiagonal();
}

/// The iterate is H with each column scaled to the geometric mean of its lengths in W and H, which
/// is how the authors make one factor of the two. The scaling is undone before the next sweep.
class Anls final : public Method {
 public:
  explicit Anls(const Problem& problem)
      : problem_(problem),
        penalty_(penalty_of(problem)),
        balance_(Eigen::VectorXd::Ones(problem.rank)) {}

  void sweep(Iterate& iterate, Index /*sweep*/) override {
    scale_columns(problem_, iterate, balance_.cwiseInverse());
    solve_for_other_factor(iterate);
    const Eigen::ArrayXd w_squares = iterate.G.diagonal();
    solve_for_other_factor(iterate);
    const Eigen::ArrayXd h_squares = iterate.G.diagonal();
    balance_ = (w_squares > 0 && h_squares > 0).select((w_squares / h_squares).sqrt().sqrt(), 1);
    scale_columns(problem_, iterate, balance_);
  }

  bool descends() const override { return false; }

  void save(Snapshot& snapshot) const override {
    snapshot.shared["balance"].assign(balance_.begin(), balance_.end());
  }
  void restore(const Snapshot& snapshot) override {
    balance_ = Eigen::VectorXd::Map(saved_values(snapshot, "balance", problem_.rank).data(),
                                    problem_.rank);
  }

 private:
  /// Replaces H by the best W ≥ 0, or W by the best H. Row i has the normal equations
  /// (HᵀH + αI)w = (MH)ᵢ + αhᵢ.
  void solve_for_other_factor(Iterate& iterate) const {
    const Index r = problem_.rank;
    // A penalty that is lost in the rounding of HᵀH would leave the equations singular.
    const double alpha = std::max(penalty_, 16 * problem_.epsilon() * iterate.G.trace());
    const RowMatrix C = iterate.G + alpha * RowMatrix::Identity(r, r);
    in_parallel(iterate.X.rows(), 16 * r * r, [&](Index begin, Index end) {
      Nnls nnls(C);
      Eigen::VectorXd x(r);
      Eigen::VectorXd b(r);
      with_type(problem_.precision, [&]<class T>(T) {
        for (Index i = begin; i < end; ++i) {
          auto row = Eigen::VectorX<T>::Map(iterate.X.row<T>(i), r);
          x = row.template cast<double>();
          b = Eigen::VectorX<T>::Map(iterate.Y.row<T>(i), r).template cast<double>() + alpha * x;
          nnls.solve(b, x);
          row = x.cast<T>();
        }
      });
    });
    iterate.refresh(problem_);
  }

  const Problem& problem_;
  double penalty_;
  Eigen::VectorXd balance_;
};

}  // namespace

std::unique_ptr<Method> make_anls(const Problem& problem) {
  return std::make_unique<Anls>(problem);
}

}  // namespace symnmf
