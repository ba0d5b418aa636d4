#include "solver/packed_rows.hpp"

#include <numeric>

#include "solver/saved.hpp"

namespace symnmf {
namespace {

/// Moves the items of a list from the processes that hold them under `from` to those of `to`.
/// Each item is two values, and those beyond the end of `to` are dropped.
std::vector<double> move_pairs(const Communicator& comm, const double* own, const Partition& from,
                               const Partition& to) {
  const auto overlaps = [&](const Partition& mine, const Partition& theirs) {
    std::vector<Index> counts(comm.processes());
    for (int p = 0; p < comm.processes(); ++p) {
      counts[p] = std::max<Index>(0, std::min(mine.end(comm.process()), theirs.end(p)) -
                                         std::max(mine.begin(comm.process()), theirs.begin(p)));
    }
    return Partition::from_counts(counts);
  };
  std::vector<double> arrived(2 * to.count(comm.process()));
  comm.exchange_blocks(own, overlaps(from, to), arrived.data(), overlaps(to, from), 2);
  return arrived;
}

/// Appends a row, given as columns and values in turn. Returns whether its columns are valid.
bool append_pairs(std::span<const double> pairs, Index columns, double factor, SparseRows& rows) {
  double previous = -1;
  for (std::size_t k = 0; k < pairs.size(); k += 2) {
    if (pairs[k + 1] == 0) continue;
    if (!(pairs[k] >= previous + 1 && pairs[k] < static_cast<double>(columns))) return false;
    rows.append(static_cast<Index>(previous = pairs[k]), factor * pairs[k + 1]);
  }
  rows.end_row();
  return true;
}

}  // namespace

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
  const Partition held = comm.partition_of(std::ssize(rows.values));
  const Index n = comm.sum(rows.rows());
  const Index width = std::max<Index>((held.rows() + n - 1) / n, 1);
  RowMatrix& lengths = snapshot.rows[name + "_lengths"] = RowMatrix(rows.rows(), 1);
  for (Index i = 0; i < rows.rows(); ++i)
    lengths(i, 0) = static_cast<double>(rows.starts[i + 1] - rows.starts[i]);
  std::vector<double> pairs(2 * rows.values.size());
  for (std::size_t e = 0; e < rows.values.size(); ++e) {
    pairs[2 * e] = rows.indices[e];
    pairs[2 * e + 1] = rows.values[e];
  }
  pairs = move_pairs(comm, pairs.data(), held, comm.partition_of(rows.rows() * width));
  snapshot.rows[name + "_nonzeros"] = RowMatrix::Map(pairs.data(), rows.rows(), 2 * width);
}

bool has_packed(const Snapshot& snapshot, const std::string& name) {
  return snapshot.rows.contains(name + "_lengths") || snapshot.rows.contains(name + "_packed");
}

SparseRows saved_nonzeros(const Problem& problem, const Snapshot& snapshot, const std::string& name,
                          double factor) {
  const Communicator& comm = problem.comm;
  if (!has_packed(snapshot, name)) {
    const auto is_rank = [&](Index width) { return width == problem.rank; };
    SparseRows rows = nonzeros_of(saved_array(problem, snapshot, name, is_rank));
    for (double& value : rows.values) value *= factor;
    return rows;
  }
  // Format version 1 has each row in a row of its own, padded with zeros.
  const bool is_padded = !snapshot.rows.contains(name + "_lengths");
  const RowMatrix& stored =
      saved_array(problem, snapshot, name + (is_padded ? "_packed" : "_nonzeros"),
                  [](Index width) { return width % 2 == 0; });
  std::vector<Index> lengths(stored.rows(), stored.cols() / 2);
  std::span<const double> pairs(stored.data(), stored.size());
  std::vector<double> moved;
  if (!is_padded) {
    const RowMatrix& saved =
        saved_array(problem, snapshot, name + "_lengths", [](Index width) { return width == 1; });
    if (comm.any((saved.array() < 0 || saved.array() > static_cast<double>(problem.rank)).any()))
      refuse_snapshot(name);
    lengths.assign(saved.data(), saved.data() + saved.size());
    const Partition from = comm.partition_of(stored.size() / 2);
    const Partition to = comm.partition_of(std::reduce(lengths.begin(), lengths.end()));
    if (to.rows() > from.rows()) refuse_snapshot(name);
    pairs = moved = move_pairs(comm, stored.data(), from, to);
  }
  SparseRows rows;
  bool fits = true;
  for (const Index length : lengths) {
    fits = fits && append_pairs(pairs.first(2 * length), problem.rank, factor, rows);
    pairs = pairs.subspan(2 * length);
  }
  if (comm.any(!fits)) refuse_snapshot(name);
  return rows;
}

}  // namespace symnmf
