#include "solver/packed_rows.hpp"

#include <numeric>

#include "solver/saved.hpp"

namespace symnmf {

SparseRows nonzeros_of(const RowMatrix& rows) {
  SparseRows sparse;
  for (Index i = 0; i < rows.rows(); ++i, sparse.end_row()) {
    for (Index j = 0; j < rows.cols(); ++j) sparse.append(j, rows(i, j));
  }
  return sparse;
}

RowArray to_array(const SparseRows& rows, Index columns, Precision precision, double factor) {
  RowArray dense(rows.rows(), columns, precision);
  with_type(precision, [&]<class T>(T) {
    for (Index i = 0; i < rows.rows(); ++i) {
      for (Index e = rows.starts[i]; e < rows.starts[i + 1]; ++e)
        dense.row<T>(i)[rows.indices[e]] = static_cast<T>(factor * rows.values[e]);
    }
  });
  return dense;
}

SparseRowMatrix to_eigen(const SparseRows& rows, Index columns) {
  SparseRowMatrix matrix(rows.rows(), columns);
  matrix.resizeNonZeros(std::ssize(rows.values));
  std::ranges::copy(rows.starts, matrix.outerIndexPtr());
  std::ranges::copy(rows.indices, matrix.innerIndexPtr());
  std::ranges::copy(rows.values, matrix.valuePtr());
  return matrix;
}

SparseRows concatenate_rows(const Communicator& comm, const SparseRows& own) {
  std::vector<Index> lengths(own.rows());
  std::transform(own.starts.begin() + 1, own.starts.end(), own.starts.begin(), lengths.begin(),
                 std::minus());
  lengths = comm.concatenate(lengths);
  SparseRows all{{0}, comm.concatenate(own.indices), comm.concatenate(own.values)};
  std::partial_sum(lengths.begin(), lengths.end(), std::back_inserter(all.starts));
  return all;
}

void save_packed(const Communicator& comm, const SparseRows& rows, const std::string& name,
                 Snapshot& snapshot) {
  Index longest = 1;
  for (Index i = 0; i < rows.rows(); ++i)
    longest = std::max(longest, rows.starts[i + 1] - rows.starts[i]);
  longest = comm.max(longest);
  RowMatrix& packed = snapshot.rows[name + "_packed"] = RowMatrix::Zero(rows.rows(), 2 * longest);
  for (Index i = 0; i < rows.rows(); ++i) {
    for (Index e = rows.starts[i], k = 0; e < rows.starts[i + 1]; ++e, k += 2) {
      packed(i, k) = rows.indices[e];
      packed(i, k + 1) = rows.values[e];
    }
  }
}

bool has_packed(const Snapshot& snapshot, const std::string& name) {
  return snapshot.rows.contains(name + "_packed");
}

SparseRows saved_nonzeros(const Problem& problem, const Snapshot& snapshot, const std::string& name,
                          double factor) {
  const bool is_packed = has_packed(snapshot, name);
  const auto found = snapshot.rows.find(is_packed ? name + "_packed" : name);
  const Index count = problem.M.local_rows();
  bool fits = found != snapshot.rows.end() && found->second.rows() == count &&
              found->second.allFinite() &&
              (count == 0 ||
               (is_packed ? found->second.cols() % 2 == 0 : found->second.cols() == problem.rank));
  SparseRows rows;
  for (Index i = 0; fits && i < count; ++i, rows.end_row()) {
    const auto row = found->second.row(i);
    for (Index k = 0, previous = -1; fits && k < row.size(); k += is_packed ? 2 : 1) {
      const double column = is_packed ? row[k] : static_cast<double>(k);
      const double value = row[is_packed ? k + 1 : k];
      if (value == 0) continue;
      fits =
          column >= static_cast<double>(previous + 1) && column < static_cast<double>(problem.rank);
      if (fits) rows.append(previous = static_cast<Index>(column), factor * value);
    }
  }
  if (problem.comm.any(!fits)) refuse_snapshot(name);
  return rows;
}

}  // namespace symnmf
