#include "matrix/filling.hpp"

#include <cmath>
#include <numeric>

#include "kernels/threads.hpp"

namespace symnmf {
namespace {

/// Rows are whole vectors long. The order of the sum is the same for (i, j) and (j, i).
template <class T>
T dot_of_rows(const T* a, const T* b, Index stride) {
  constexpr Index kLanes = RowArray::kVectorBytes / sizeof(T);
  std::array<T, kLanes> sums{};
  for (Index k = 0; k < stride; k += kLanes) {
#pragma omp simd
    for (Index lane = 0; lane < kLanes; ++lane) sums[lane] += a[k + lane] * b[k + lane];
  }
  return std::reduce(sums.begin(), sums.end());
}

}  // namespace

Filling::Filling(RowBlock& M, SparseRows places, const std::vector<double>& row_sums)
    : M_(M), places_(std::move(places)), count_(M.comm().sum(places_.starts.back())) {
  std::vector<double> means(row_sums.size());
  for (Index i = 0; i < M.local_rows(); ++i) {
    const Index known = M.size() - (places_.starts[i + 1] - places_.starts[i]);
    means[i] = std::max(row_sums[i], 0.0) / static_cast<double>(std::max<Index>(known, 1));
  }
  const double mean =
      M.comm().sum(std::reduce(means.begin(), means.end())) / static_cast<double>(M.size());
  means_ = RowArray::from(means.data(), M.local_rows(), 1, M.precision(),
                          mean > 0 ? 1 / std::sqrt(mean) : 0);
}

void Filling::fill(const RowArray& own_X) {
  const Communicator& comm = M_.comm();
  const Index first = M_.first_row();
  const RowArray X(M_.size(), own_X.columns(), own_X.precision());
  X.slice(first, own_X.rows()).assign(own_X);
  comm.allgather_rows(X.bytes(), M_.facts().partition, X.row_bytes());
  std::vector<double> squares(places_.rows());
  const Index row_work = (X.stride() + 20) * (places_.starts.back() / (places_.rows() + 1) + 1);
  in_parallel(places_.rows(), row_work, [&](Index begin, Index end) {
    std::vector<double> values;
    with_type(X.precision(), [&]<class T>(T) {
      for (Index i = begin; i < end; ++i) {
        const RowList columns =
            RowList(places_.indices)
                .subspan(places_.starts[i], places_.starts[i + 1] - places_.starts[i]);
        values.resize(columns.size());
        double sum = 0;
        for (std::size_t k = 0; k < columns.size(); ++k) {
          values[k] = dot_of_rows(X.row<T>(first + i), X.row<T>(columns[k]), X.stride());
          sum += values[k] * values[k];
        }
        squares[i] = sum;
        M_.overwrite(i, columns, values);
      }
    });
  });
  squared_norm_ = comm.sum(std::reduce(squares.begin(), squares.end()));
}

}  // namespace symnmf
