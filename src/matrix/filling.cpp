#include "matrix/filling.hpp"

#include <cmath>
#include <numeric>

#include "kernels/dots.hpp"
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

/// From this share of missing entries on, it is faster to multiply out whole rows of XXᵀ.
constexpr double kShareForWholeRows = 0.1;

/// Calls `store(i, values)` for the own rows, with XXᵀ at their `places`.
template <class T, class Store>
void find_by_entries(const RowArray& X, Index first, const SparseRows& places, const Store& store) {
  const Index row_work = (X.stride() + 20) * (places.starts.back() / (places.rows() + 1) + 1);
  in_parallel(places.rows(), row_work, [&](Index begin, Index end) {
    std::vector<double> values;
    for (Index i = begin; i < end; ++i) {
      values.resize(places.columns(i).size());
      for (Index k = 0; const Index j : places.columns(i))
        values[k++] = dot_of_rows(X.row<T>(first + i), X.row<T>(j), X.stride());
      store(i, values);
    }
  });
}

template <class T, class Store>
void find_by_whole_rows(const RowArray& X, Index first, const SparseRows& places,
                        const Store& store) {
  constexpr Index kRows = 6;  // One tile of `add_dots`, so that the products stay in the cache.
  PackedRows<T> all(X.rows(), X.stride());
  for (Index j = 0; j < X.rows(); ++j) {
    for (Index k = 0; k < X.columns(); ++k) all.at(j, k) = X.row<T>(j)[k];
  }
  in_parallel(places.rows(), X.rows() * X.stride(), [&](Index begin, Index end) {
    std::vector<T> products;
    std::vector<double> values;
    for (Index i = begin; i < end; ++i) {
      if ((i - begin) % kRows == 0) {
        products.assign(kRows * all.rows(), 0);
        add_dots(X.row<T>(first + i), std::min(kRows, end - i), all, products.data());
      }
      const T* row = &products[(i - begin) % kRows * all.rows()];
      values.resize(places.columns(i).size());
      std::ranges::transform(places.columns(i), values.begin(), [&](Index j) { return row[j]; });
      store(i, values);
    }
  });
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
  const auto store = [&](Index i, const std::vector<double>& values) {
    squares[i] = std::transform_reduce(values.begin(), values.end(), values.begin(), 0.0);
    M_.overwrite(i, places_.columns(i), values);
  };
  const double share = static_cast<double>(count_) / std::pow(static_cast<double>(M_.size()), 2);
  with_type(X.precision(), [&]<class T>(T) {
    share >= kShareForWholeRows ? find_by_whole_rows<T>(X, first, places_, store)
                                : find_by_entries<T>(X, first, places_, store);
  });
  squared_norm_ = comm.sum(std::reduce(squares.begin(), squares.end()));
}

}  // namespace symnmf
