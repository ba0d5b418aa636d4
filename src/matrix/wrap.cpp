#include "matrix/wrap.hpp"

#include <fmt/core.h>

#include <algorithm>
#include <cmath>

#include "matrix/redistribute.hpp"

namespace symnmf {
namespace {

/// The table's shape, on which all processes must agree; a process without rows has no say.
Table empty_table(const Communicator& comm, Index local_rows, Index columns) {
  Table table{comm.partition_of(local_rows), comm.max(local_rows > 0 ? columns : 0), {}};
  if (comm.any(local_rows > 0 && columns != table.columns)) {
    throw InputError("the processes' row blocks differ in their number of columns");
  }
  if (std::max(table.rows(), table.columns) > kMaxDimension) {
    throw InputError(fmt::format("a matrix may have at most {} rows and columns", kMaxDimension));
  }
  return table;
}

void note_value(Index row, Index column, Precision precision, FirstMissing* missing) {
  if (missing != nullptr && !missing->message.empty()) return;
  const std::string message = fmt::format(
      "the entry at zero-based row {}, column {} is not finite (NaN or infinity){}", row, column,
      precision == Precision::Single ? ", or too large for single precision" : "");
  if (missing == nullptr) throw InputError(message);
  missing->message = message;
}

/// Sorts each row, adds up its repeats and drops its zeros, in place.
void tidy(SparseRows& rows, Index first_row, Index columns, FirstMissing* missing) {
  if (rows.starts[0] != 0 || !std::ranges::is_sorted(rows.starts) ||
      rows.starts.back() > std::ssize(rows.values)) {
    throw InputError("the sparse matrix is damaged: its rows' offsets don't fit its values");
  }
  std::vector<std::pair<std::int32_t, double>> row;
  Index kept = 0;
  for (Index i = 0, e = 0; i < rows.rows(); rows.starts[++i] = kept) {
    for (row.clear(); e < rows.starts[i + 1]; ++e)
      row.emplace_back(rows.indices[e], rows.values[e]);
    if (!std::ranges::is_sorted(row))
      std::ranges::stable_sort(row, {}, [](auto x) { return x.first; });
    for (auto entry = row.begin(); entry != row.end();) {
      const std::int32_t j = entry->first;
      if (j < 0 || j >= columns) {
        throw InputError(
            fmt::format("the sparse matrix is damaged: row {} has the column index {}, outside it",
                        first_row + i, j));
      }
      double value = 0;
      for (; entry != row.end() && entry->first == j; ++entry) value += entry->second;
      if (!std::isfinite(value)) note_value(first_row + i, j, Precision::Double, missing);
      rows.indices[kept] = j;
      rows.values[kept] = value;
      kept += value != 0 ? 1 : 0;
    }
  }
  rows.indices.resize(kept);
  rows.values.resize(kept);
}

}  // namespace

Table dense_table(const Communicator& comm, Index own_rows, Index columns, Precision precision,
                  const std::function<void(void*)>& fill, FirstMissing* missing) {
  Table table = empty_table(comm, own_rows, columns);
  table = allocate_dense(comm, table.partition, table.columns, precision);
  comm.agree([&] {
    table.dense().visit([&]<class T>(T* data) {
      if (own_rows * columns > 0) fill(data);
      for (Index i = 0; i < own_rows; ++i) {
        const T* row = data + i * columns;
        T zero = 0;  // Anything else makes it NaN.
#pragma omp simd reduction(+ : zero)
        for (Index j = 0; j < columns; ++j) zero += 0 * row[j];
        if (zero == 0) continue;
        const T* bad = std::find_if(row, row + columns, [](T x) { return !std::isfinite(x); });
        note_value(table.partition.begin(comm.process()) + i, bad - row, precision, missing);
      }
    });
  });
  return table;
}

Table sparse_table(const Communicator& comm, Index own_rows, Index columns, Index nonzeros,
                   const std::function<void(SparseRows&)>& fill, FirstMissing* missing) {
  Table table = empty_table(comm, own_rows, columns);
  table = allocate_sparse(comm, table.partition, table.columns, nonzeros);
  comm.agree([&] {
    SparseRows& rows = table.sparse();
    rows.starts.resize(own_rows + 1);
    rows.resize(nonzeros);
    fill(rows);
    tidy(rows, table.partition.begin(comm.process()), columns, missing);
  });
  return table;
}

Table to_table(const Communicator& comm, const Eigen::Ref<const RowMatrix>& rows,
               Precision precision, FirstMissing* missing) {
  return dense_table(
      comm, rows.rows(), rows.cols(), precision,
      [&](void* values) {
        with_type(precision, [&]<class T>(T) {
          for (Index i = 0; i < rows.rows(); ++i) {
            std::copy_n(rows.row(i).data(), rows.cols(), static_cast<T*>(values) + i * rows.cols());
          }
        });
      },
      missing);
}

Table to_table(const Communicator& comm, const SparseRowMatrix& rows, Precision /*unused*/,
               FirstMissing* missing) {
  return sparse_table(
      comm, rows.rows(), rows.cols(), rows.nonZeros(),
      [&](SparseRows& copy) {
        for (Index i = 0, e = 0; i < rows.rows(); copy.starts[++i] = e) {
          for (SparseRowMatrix::InnerIterator it(rows, i); it; ++it, ++e) {
            copy.indices[e] =
                static_cast<std::int32_t>(std::clamp<Index>(it.col(), -1, kMaxDimension));
            copy.values[e] = it.value();
          }
        }
      },
      missing);
}

}  // namespace symnmf
