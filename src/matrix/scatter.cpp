#include "matrix/scatter.hpp"

#include <algorithm>
#include <numeric>

#include "kernels/sparse_products.hpp"
#include "kernels/threads.hpp"

namespace symnmf {

Scatter::Scatter(const CompressedRows& A, Index width) : A_(A), width_(width) { reload(); }

void Scatter::reload() {
  const CompressedRows& A = A_;
  const ThreadRuns runs(A.nonzeros(), width_);
  if (runs.size() == 1) return;
  std::vector<Index> before(A.columns() + 1, 0);  // The nonzeros before each column.
  for (Index e = 0; e < A.nonzeros(); ++e) ++before[A.indices()[e] + 1];
  std::partial_sum(before.begin(), before.end(), before.begin());
  const auto column_at = [&](Index e) {
    return std::ranges::lower_bound(before, e) - before.begin();
  };
  strips_.resize(runs.size());
  runs.for_each([&](int run, Index begin, Index end) {
    strips_[run] = A.strip(column_at(begin), column_at(end));
  });
}

double Scatter::bytes(const CompressedRows& A, int threads) {
  if (threads == 1) return 0;
  return static_cast<double>(A.nonzeros() * (4 + value_bytes(A.precision())) +
                             8 * (A.rows() * threads + A.columns()));
}

void Scatter::add(double step, const ListedRows& D, RowArray& out) const {
  if (D.size() == 0) return;
  if (strips_.empty()) return scatter_sparse(A_, step, D, out);
  in_parallel(std::ssize(strips_), A_.nonzeros() * out.stride(), [&](Index begin, Index end) {
    for (Index s = begin; s < end; ++s) scatter_sparse(strips_[s], step, D, out);
  });
}

}  // namespace symnmf
