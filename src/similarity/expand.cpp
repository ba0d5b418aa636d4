#include "similarity/expand.hpp"

#include <numeric>

#include "matrix/gram.hpp"
#include "matrix/nonzeros.hpp"
#include "matrix/redistribute.hpp"
#include "matrix/row_pairs.hpp"
#include "matrix/storage_choice.hpp"

namespace symnmf {
namespace {

Table expand_dense(const Communicator& comm, const Table& A, Precision precision,
                   const Pass& pass) {
  Table M = allocate_dense(comm, A.partition, A.rows(), precision);
  for_each_gram_run(comm, A, pass, [&](Index first, const Dots& dots) {
    M.dense().visit([&]<class T>(T* data) {
      T* run = data + dots.row * M.columns + first;
      for (std::size_t k = 0; k < dots.values.size(); ++k) {
        run[dots.partners[k]] = static_cast<T>(dots.values[k]);
      }
    });
  });
  return M;
}

/// Where each local row of a sparse AAᵀ starts.
std::vector<Index> row_starts(const Communicator& comm, const Table& A, int threads) {
  std::vector<Index> starts(local_rows(A) + 1, 0);
  for_each_gram_run(comm, A, {threads}, [&](Index, const Dots& dots) {
    starts[dots.row + 1] += std::ssize(dots.values) - std::ranges::count(dots.values, 0.0);
  });
  std::partial_sum(starts.begin(), starts.end(), starts.begin());
  return starts;
}

Table expand_sparse(const Communicator& comm, const Table& A, std::vector<Index> next,
                    const Pass& pass) {
  Table M = allocate_sparse(comm, A.partition, A.rows(), next.back());
  SparseRows& rows = M.sparse();
  rows.starts = next;
  rows.resize(next.back());
  for_each_gram_run(comm, A, pass, [&](Index first, const Dots& dots) {
    for (std::size_t k = 0; k < dots.values.size(); ++k) {
      if (dots.values[k] == 0) continue;
      const Index slot = next[dots.row]++;
      rows.indices[slot] = static_cast<std::int32_t>(first + dots.partners[k]);
      rows.values[slot] = dots.values[k];
    }
  });
  return M;
}

}  // namespace

Table expand_gram(const Communicator& comm, const Table& A, std::optional<Storage> storage,
                  Precision precision, int threads,
                  const std::function<void(double)>& on_progress) {
  const Pass pass{threads, on_progress};
  const bool sparse = storage ? storage == Storage::Sparse
                              : suits_sparse(gram_multiplications(comm, A), A.rows(), A.rows());
  return sparse ? expand_sparse(comm, A, row_starts(comm, A, threads), pass)
                : expand_dense(comm, A, precision, pass);
}

}  // namespace symnmf
