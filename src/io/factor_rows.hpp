#pragma once

#include "comm/row_stream.hpp"
#include "matrix/table.hpp"

namespace symnmf::io {

/// All rows of X on the root process, in the form that the result has.
struct FactorRows {
  Index columns = 0;
  RowStream dense{};
  const SparseRows* sparse = nullptr;  ///< In place of `dense`.

  /// Calls `visit(columns, values)` with the nonzeros of each row in turn.
  template <class Visit>
  void for_each(const Visit& visit) const {
    const auto visit_all = [&](const SparseRows& rows) {
      for (Index i = 0; i < rows.rows(); ++i) {
        const auto count = static_cast<std::size_t>(rows.starts[i + 1] - rows.starts[i]);
        visit(std::span(rows.indices.data() + rows.starts[i], count),
              std::span(rows.values.data() + rows.starts[i], count));
      }
    };
    if (sparse != nullptr) return visit_all(*sparse);
    dense([&](std::span<const double> values) {
      for (SparseRows row; !values.empty(); values = values.subspan(columns), row.clear()) {
        for (Index j = 0; j < columns; ++j) row.append(j, values[j]);
        row.end_row();
        visit_all(row);
      }
    });
  }
};

}  // namespace symnmf::io
