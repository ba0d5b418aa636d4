#include "matrix/storage_choice.hpp"

#include "matrix/gram.hpp"
#include "matrix/nonzeros.hpp"
#include "matrix/redistribute.hpp"

namespace symnmf {
namespace {

/// A table is made sparse below the first share of nonzeros, and a sparse M dense above the second.
constexpr double kSparseBelow = 0.1;
constexpr double kDenseAbove = 0.3;
/// The cost of one nonzero of a sparse product, in cells of a dense one.
constexpr double kNonzeroCost = 5;

double cells(Index rows, Index columns) {
  return static_cast<double>(rows) * static_cast<double>(columns);
}

double stored_nonzeros(const Communicator& comm, const Table& table) {
  return static_cast<double>(comm.sum(table.sparse().starts.back()));
}

Partition partition_by_work(const Communicator& comm, const SparseRows& rows,
                            std::span<const double> shares) {
  const auto work_before = [&](Index i) { return rows.starts[i] + kRowCost * i; };
  const Partition held = comm.partition_of(work_before(rows.rows()));
  const Partition wanted = Partition::by_shares(held.rows(), comm.processes(), shares);
  // Each row covers an interval of the total work, and goes to the process that has its midpoint.
  std::vector<Index> counts(comm.processes(), 0);
  int owner = 0;
  for (Index i = 0; i < rows.rows(); ++i) {
    const Index middle = held.begin(comm.process()) + (work_before(i) + work_before(i + 1)) / 2;
    while (wanted.end(owner) <= middle) ++owner;
    ++counts[owner];
  }
  comm.sum(std::span(counts));
  return Partition::from_counts(counts);
}

}  // namespace

bool suits_sparse(double nonzeros, Index rows, Index columns) {
  return nonzeros < kSparseBelow * cells(rows, columns);
}

bool suits_sparse(const Communicator& comm, const Table& table) {
  double nonzeros = 0;
  // A full table is known for one after a tenth of its rows.
  for (Index i = 0; i < local_rows(table) && suits_sparse(nonzeros, table.rows(), table.columns);
       ++i) {
    nonzeros += static_cast<double>(count_nonzeros(table, i));
  }
  return suits_sparse(comm.sum(nonzeros), table.rows(), table.columns);
}

Storage cheapest_storage(const Communicator& comm, const Table& M) {
  const bool sparse = M.is_dense()
                          ? suits_sparse(comm, M)
                          : stored_nonzeros(comm, M) <= kDenseAbove * cells(M.rows(), M.columns);
  return sparse ? Storage::Sparse : Storage::Dense;
}

Storage cheapest_gram_storage(const Communicator& comm, const Table& A) {
  const double pass_over_A =
      A.is_dense() ? cells(A.rows(), A.columns) : kNonzeroCost * stored_nonzeros(comm, A);
  // M·X = A(AᵀX), and AᵀX has a row for every column of A, used or not.
  const double factored = 2 * pass_over_A + kNonzeroCost * static_cast<double>(A.columns);
  const double dense = cells(A.rows(), A.rows());
  const double sparse_at_most = kNonzeroCost * gram_multiplications(comm, A);
  if (factored <= std::min(dense, sparse_at_most)) return Storage::Factored;
  return dense <= sparse_at_most ? Storage::Dense : Storage::Sparse;
}

Table balance(const Communicator& comm, Table table, std::span<const double> shares) {
  const Partition partition = table.is_dense()
                                  ? Partition::by_shares(table.rows(), comm.processes(), shares)
                                  : partition_by_work(comm, table.sparse(), shares);
  return repartition(comm, std::move(table), partition);
}

}  // namespace symnmf
