#include "solver/supports/triangle_sums.hpp"

#include <algorithm>
#include <numeric>

#include "kernels/threads.hpp"

namespace symnmf {
namespace {

constexpr Index kTailWork = 100;
constexpr Index kAhead = 6;

}  // namespace

/// The entries are first sorted by column, so that each row of the sums is made while it is in the
/// nearest cache, by one thread.
template <class T>
void TriangleSums<T>::absorb(std::span<MovedRows<T>> lists) {
  std::vector<Index> next(rank_ + 1);
  for (const MovedRows<T>& list : lists) {
    for (const auto& entry : list.entries) ++next[entry.column + 1];
  }
  std::partial_sum(next.begin(), next.end(), next.begin());
  tails_.resize(next.back());
  for (const MovedRows<T>& list : lists) {
    const auto* entry = list.entries.data();
    for (const Index end : list.ends) {
      for (const auto* last = list.entries.data() + end; entry < last; ++entry)
        tails_[next[entry->column]++] = {entry, last};
    }
  }
  // The first columns have the longest tails, so the threads take turns.
  const ThreadRuns runs(std::ssize(tails_), kTailWork);
  runs.for_each([&](int run, Index, Index) {
    for (Index a = run; a < rank_; a += runs.size()) {
      Eigen::Array2d* sums = sums_.data() + row_start(a);
      for (Index t = a > 0 ? next[a - 1] : 0; t < next[a]; ++t) {
        const Tail ahead = tails_[std::min(t + kAhead, next[a] - 1)];
        prefetch_row(ahead.data(), 256);
        const Tail tail = tails_[t];
        const double x = tail[0].x, d = tail[0].d;
        for (const auto& b : tail) sums[b.column] += Eigen::Array2d(d * b.x + x * b.d, d * b.d);
      }
    }
  });
  for (MovedRows<T>& list : lists) {
    list.entries.clear();
    list.ends.clear();
  }
}

template <class T>
void TriangleSums<T>::sum_over(const Communicator& comm) {
  if (comm.processes() == 1) return;
  struct Term {
    Index place;
    double a, b;
  };
  const auto is_set = [](const Eigen::Array2d& sum) { return sum[0] != 0 || sum[1] != 0; };
  if (comm.sum(Index{std::ranges::count_if(sums_, is_set)}) > std::ssize(sums_)) {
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

template <class T>
Line TriangleSums<T>::line(const RowMatrix& G, double l1_squared, double linear_term,
                           double curvature) const {
  // ⟨G, A⟩ and ⟨G, B⟩; ⟨A, A⟩ and ⟨B, B⟩; ⟨A, B⟩ twice. Halving the diagonal lets all be doubled.
  Eigen::Array2d with_g(0, 0), squares(0, 0), mixed(0, 0);
  for (Index i = 0; i < rank_; ++i) {
    const Eigen::Array2d* sums = sums_.data() + row_start(i);
    for (Index j = i; j < rank_; ++j) {
      const Eigen::Array2d weighted = sums[j] * (j == i ? 0.5 : 1.0);
      with_g += (G(i, j) + l1_squared / 2) * weighted;
      squares += sums[j] * weighted;
      mixed += sums[j].reverse() * weighted;
    }
  }
  return {4 * with_g[0] - 4 * linear_term, 2 * squares[0] + 4 * with_g[1] - 2 * curvature,
          4 * mixed[0], 2 * squares[1]};
}

template <class T>
void TriangleSums<T>::advance(double step, RowMatrix& G, double l1_squared,
                              SupportGram<T>& regularised) {
  in_parallel(rank_, rank_, [&](Index begin, Index end) {
    for (Index i = begin; i < end; ++i) {
      Eigen::Array2d* sums = sums_.data() + row_start(i);
      for (Index j = i; j < rank_; ++j) {
        if (sums[j][0] == 0 && sums[j][1] == 0) continue;
        G(i, j) += step * (sums[j][0] + step * sums[j][1]);
        regularised.set(i, j, G(i, j) + l1_squared / 2);
        sums[j].setZero();
      }
    }
  });
}

template class TriangleSums<float>;
template class TriangleSums<double>;

}  // namespace symnmf
