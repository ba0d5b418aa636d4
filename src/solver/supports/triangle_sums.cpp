#include "solver/supports/triangle_sums.hpp"

#include <algorithm>

namespace symnmf {

void TriangleSums::add_row(std::span<const Move> row) {
  pairs_.resize(row.size());
  for (std::size_t b = 0; b < row.size(); ++b) pairs_[b] = {row[b].x, row[b].d};
  const Eigen::Array2d* pairs = pairs_.data();
  for (std::size_t a = 0; a < row.size(); ++a) {
    Eigen::Array2d* sums = sums_.data() + row_start(row[a].column);
    const Eigen::Array2d first(row[a].x, 0);
    const double d = row[a].d;
    for (std::size_t b = a; b < row.size(); ++b)
      sums[row[b].column] += d * pairs[b] + row[b].d * first;
  }
}

void TriangleSums::absorb(TriangleSums& other) {
  for (std::size_t k = 0; k < sums_.size(); ++k)
    sums_[k] += std::exchange(other.sums_[k], Eigen::Array2d::Zero());
}

void TriangleSums::sum_over(const Communicator& comm) {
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

Line TriangleSums::line(const RowMatrix& G, double l1_squared, double linear_term,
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

void TriangleSums::advance(double step, RowMatrix& G, double l1_squared,
                           const RowArray& regularised) {
  with_type(regularised.precision(), [&]<class T>(T) {
    for (Index i = 0; i < rank_; ++i) {
      Eigen::Array2d* sums = sums_.data() + row_start(i);
      for (Index j = i; j < rank_; ++j) {
        if (sums[j][0] == 0 && sums[j][1] == 0) continue;
        G(i, j) += step * (sums[j][0] + step * sums[j][1]);
        regularised.row<T>(i)[j] = regularised.row<T>(j)[i] =
            static_cast<T>(G(i, j) + l1_squared / 2);
        sums[j].setZero();
      }
    }
  });
}

}  // namespace symnmf
