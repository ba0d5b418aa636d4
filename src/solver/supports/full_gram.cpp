#include <algorithm>

#include "kernels/threads.hpp"
#include "solver/supports/gram.hpp"

namespace symnmf {
namespace {

template <class T>
class FullGram final : public Gram<T> {
 public:
  explicit FullGram(const Problem& problem)
      : problem_(problem),
        rank_(problem.rank),
        coupling_(problem.l1_squared / 2),
        G_(row_start(rank_) + rank_),
        sums_(G_.size(), Eigen::Array2d::Zero()),
        for_kernels_(rank_) {
    for (Index i = 0; i < rank_ && coupling_ > 0; ++i) {
      for (Index j = i; j < rank_; ++j) for_kernels_.set(i, j, coupling_);
    }
  }

  void visit_rows(const RowPass<T>& pass) const override {
    const double shift = problem_.l1 / 4;
    ThreadRuns(pass.rows, kSupportRowWork).for_each([&](int run, Index begin, Index end) {
      SupportRow<T> row(rank_);
      row.make_room(rank_);
      for (Index m = begin; m < end; ++m) {
        pass.load(m, row);
        find_candidates(row, for_kernels_, shift);
        if (pass.passes > 0)
          update_candidates(row, &for_kernels_, shift, pass.m_ii(m), pass.passes);
        pass.visit(run, m, row);
      }
    });
  }

  Eigen::VectorXd diagonal() const override {
    Eigen::VectorXd squares(rank_);
    for (Index i = 0; i < rank_; ++i) squares[i] = G_[row_start(i) + i];
    return squares;
  }

  GramTotals totals() const override {
    const auto triangle = Eigen::VectorXd::Map(G_.data(), std::ssize(G_));
    const Eigen::VectorXd squares = diagonal();
    return {2 * triangle.squaredNorm() - squares.squaredNorm(), 2 * triangle.sum() - squares.sum()};
  }

  void begin_move(std::vector<MovedRows<T>> lists) override {
    constexpr Index kTailWork = 100;
    const MovesByColumn<T> moves(lists, rank_, std::identity());
    // The first columns have the longest tails, so the threads take turns.
    const ThreadRuns runs(moves.size(), kTailWork);
    runs.for_each([&](int run, Index, Index) {
      for (Index a = run; a < rank_; a += runs.size()) {
        Eigen::Array2d* sums = sums_.data() + row_start(a);
        moves.for_each_in(a, [&](const auto mention) {
          const MovedEntry<T> entry = *mention.entry;
          for (const MovedEntry<T>& other : mention.tail())
            sums[other.column] += move_terms(entry, other);
        });
      }
    });
    sum_over_processes();
  }

  MoveSums move_sums() const override {
    MoveSums total;
    for (Index i = 0; i < rank_; ++i) {
      for (Index first = row_start(i) + i, k = first; k < row_start(i) + rank_; ++k) {
        const Eigen::Array2d weighted = sums_[k] * (k == first ? 1.0 : 2.0);
        total.with_g += (G_[k] + coupling_) * weighted;
        total.squares += sums_[k] * weighted;
        total.mixed += sums_[k][0] * weighted[1];
      }
    }
    return total;
  }

  void advance(double step) override {
    in_parallel(rank_, rank_, [&](Index begin, Index end) {
      for (Index i = begin; i < end; ++i) {
        for (Index j = i, k = row_start(i) + i; j < rank_; ++j, ++k) {
          if (!is_set(sums_[k])) continue;
          G_[k] += step * (sums_[k][0] + step * sums_[k][1]);
          for_kernels_.set(i, j, G_[k] + coupling_);
          sums_[k].setZero();
        }
      }
    });
  }

 private:
  /// Entry (i, j) of an upper triangle is at `row_start(i) + j`.
  Index row_start(Index i) const { return i * (2 * rank_ - i - 1) / 2; }
  static bool is_set(const Eigen::Array2d& sum) { return sum[0] != 0 || sum[1] != 0; }

  /// Where few sums are nonzero, only those travel.
  void sum_over_processes() {
    const Communicator& comm = problem_.comm;
    if (comm.processes() == 1) return;
    struct Term {
      Index place;
      double a, b;
    };
    if (comm.sum(Index{std::ranges::count_if(sums_, is_set)}) > std::ssize(sums_) / 2) {
      return comm.sum(std::span(sums_[0].data(), 2 * sums_.size()));
    }
    std::vector<Term> terms;
    for (Index k = 0; k < std::ssize(sums_); ++k) {
      if (!is_set(sums_[k])) continue;
      terms.push_back({k, sums_[k][0], sums_[k][1]});
      sums_[k].setZero();
    }
    for (const auto& [place, a, b] : comm.concatenate(terms)) sums_[place] += Eigen::Array2d(a, b);
  }

  const Problem& problem_;
  Index rank_;
  double coupling_;                   ///< ρ₂/2.
  std::vector<double> G_;             ///< The upper triangle,
  std::vector<Eigen::Array2d> sums_;  ///< and those of A and B.
  SupportGram<T> for_kernels_;
};

}  // namespace

template <class T>
std::unique_ptr<Gram<T>> make_full_gram(const Problem& problem) {
  return std::make_unique<FullGram<T>>(problem);
}

template std::unique_ptr<Gram<float>> make_full_gram(const Problem&);
template std::unique_ptr<Gram<double>> make_full_gram(const Problem&);

}  // namespace symnmf
