#pragma once

// Small matrices that every process holds whole, and the tables made of them.

#include <gmock/gmock.h>

#include <fstream>

#include "kernels/random.hpp"
#include "matrix/nonzeros.hpp"
#include "support/support.hpp"
#include "symnmf/eigen.hpp"

namespace symnmf::testing {

/// This process by itself.
inline const Communicator& alone() {
  static const Communicator self;
  return self;
}

/// The public `knn-gaussian` matrix that Kuang's own code made; empty if it isn't there.
inline RowMatrix kuangs_matrix() {
  std::ifstream file(data_folder() / "toy/kuang_sgk.mtx");
  std::string sizes;
  while (std::getline(file, sizes) && sizes.starts_with('%')) continue;
  const Index n = file ? std::stol(sizes) : 0;
  RowMatrix M = RowMatrix::Zero(n, n);
  double value = 0;
  for (Index i = 0, j = 0; file >> i >> j >> value;) M(i - 1, j - 1) = M(j - 1, i - 1) = value;
  return M;
}

/// Normal values, each kept with probability `density`.
inline RowMatrix random_values(Index rows, Index columns, double density, std::uint64_t seed) {
  const Random random(seed);
  RowMatrix A(rows, columns);
  for (Index k = 0; k < A.size(); ++k) {
    A.data()[k] = random.fork(1).uniform(k) < density ? random.fork(2).normal(k) : 0;
  }
  return A;
}

/// Unequal blocks, the second one empty if there are more than two.
inline Partition uneven_partition(Index rows) {
  std::vector<double> shares(world().processes(), 1);
  shares[0] = 2;
  if (shares.size() > 2) shares[1] = 0;
  return Partition::by_shares(rows, world().processes(), shares);
}

inline Table distribute(const RowMatrix& A, Storage storage, const Communicator& comm = world(),
                        Precision precision = Precision::Double) {
  const Partition partition =
      comm.processes() == 1 ? Partition({0, A.rows()}) : uneven_partition(A.rows());
  const Index first = partition.begin(comm.process());
  DenseRows dense(partition.count(comm.process()), A.cols(), precision);
  SparseRows sparse;
  for (Index i = 0; i < dense.rows(); ++i) {
    for (Index j = 0; j < A.cols(); ++j) {
      dense.set(i, j, A(first + i, j));
      sparse.append(j, A(first + i, j));
    }
    sparse.end_row();
  }
  if (storage == Storage::Sparse) return {partition, A.cols(), std::move(sparse)};
  return {partition, A.cols(), std::move(dense)};
}

/// Also checks that sparse rows ascend and store no zero.
inline RowMatrix collect(const Table& table, const Communicator& comm = world()) {
  RowMatrix A = RowMatrix::Zero(table.rows(), table.columns);
  EXPECT_EQ(local_rows(table), table.partition.count(comm.process()));
  for (Index i = 0; i < local_rows(table); ++i) {
    Index previous = -1;
    for_each_nonzero(table, i, [&](Index j, double value) {
      EXPECT_TRUE(previous < j && value != 0);
      A(table.partition.begin(comm.process()) + i, previous = j) = value;
    });
  }
  comm.allgather_rows(A.data(), table.partition, table.columns);
  return A;
}

inline double largest_difference(const RowMatrix& A, const RowMatrix& B) {
  return (A - B).cwiseAbs().maxCoeff<Eigen::PropagateNaN>();
}

inline auto refuses_with(const std::string& words) {
  return ::testing::ThrowsMessage<InputError>(::testing::HasSubstr(words));
}

}  // namespace symnmf::testing
