#pragma once

// Loops that read or change this process's rows of a table, whatever its form.

#include "matrix/table.hpp"

namespace symnmf {

/// Calls `visit(j, value)` for each nonzero of local row i, in ascending j.
template <class Visit>
void for_each_nonzero(const Table& table, Index i, Visit&& visit) {
  if (table.is_dense()) {
    table.dense().visit([&](const auto* data) {
      const auto* row = data + i * table.columns;
      for (Index j = 0; j < table.columns; ++j) {
        if (row[j] != 0) visit(j, double{row[j]});
      }
    });
    return;
  }
  const SparseRows& rows = table.sparse();
  for (Index k = rows.starts[i]; k < rows.starts[i + 1]; ++k) {
    visit(Index{rows.indices[k]}, rows.values[k]);
  }
}

/// The same with the zeros of a dense row, which is faster where they do no harm.
template <class Visit>
void for_each_stored(const Table& table, Index i, Visit&& visit) {
  if (!table.is_dense()) return for_each_nonzero(table, i, visit);
  table.dense().visit([&](const auto* data) {
    const auto* row = data + i * table.columns;
    for (Index j = 0; j < table.columns; ++j) visit(j, double{row[j]});
  });
}

/// Calls `visit(column, a, b)` for each column in which row i of A or row j of B has a nonzero.
template <class Visit>
void for_each_in_either(const SparseRows& A, Index i, const SparseRows& B, Index j, Visit&& visit) {
  Index a = A.starts[i];
  Index b = B.starts[j];
  while (a < A.starts[i + 1] || b < B.starts[j + 1]) {
    const Index in_a = a < A.starts[i + 1] ? A.indices[a] : kMaxDimension;
    const Index in_b = b < B.starts[j + 1] ? B.indices[b] : kMaxDimension;
    const Index column = std::min(in_a, in_b);
    const double from_a = in_a == column ? A.values[a++] : 0;
    const double from_b = in_b == column ? B.values[b++] : 0;
    visit(column, from_a, from_b);
  }
}

inline Index local_rows(const Table& table) {
  return std::visit([](const auto& rows) { return rows.rows(); }, table.local);
}

/// Of a pass over a row, in the units of `ThreadRuns`.
inline Index row_cost(const Table& table) {
  return 4 * (table.is_dense() ? table.columns
                               : 1 + table.sparse().starts.back() / (1 + local_rows(table)));
}

/// The number of nonzeros in local row i.
inline Index count_nonzeros(const Table& table, Index i) {
  if (!table.is_dense()) return table.sparse().starts[i + 1] - table.sparse().starts[i];
  return table.dense().visit([&](const auto* data) -> Index {
    const auto* row = data + i * table.columns;
    return std::count_if(row, row + table.columns, [](auto value) { return value != 0; });
  });
}

/// Replaces each stored value by `change(i, j, value)`, with i local. A dense table stores its
/// zeros too; a sparse one drops those that arise.
template <class Change>
void transform_values(Table& table, Change&& change) {
  const Index count = local_rows(table);
  if (table.is_dense()) {
    table.dense().visit([&]<class T>(T* data) {
      for (Index i = 0; i < count; ++i) {
        T* row = data + i * table.columns;
        for (Index j = 0; j < table.columns; ++j) row[j] = static_cast<T>(change(i, j, row[j]));
      }
    });
    return;
  }
  SparseRows& rows = table.sparse();
  Index kept = 0;
  for (Index i = 0, k = 0; i < count; ++i) {
    for (; k < rows.starts[i + 1]; ++k) {
      rows.values[kept] = change(i, Index{rows.indices[k]}, rows.values[k]);
      rows.indices[kept] = rows.indices[k];
      if (rows.values[kept] != 0) ++kept;
    }
    rows.starts[i + 1] = kept;
  }
  rows.indices.resize(kept);
  rows.values.resize(kept);
}

}  // namespace symnmf
