#pragma once

// Tables of the caller's own rows, which follow those of the process before it. Each function is
// collective, and throws InputError for a value that isn't finite or an index that is out of range.

#include <functional>

#include "comm/communicator.hpp"
#include "matrix/table.hpp"
#include "symnmf/matrix.hpp"

namespace symnmf {

/// `fill` writes the values, row by row, as floats or doubles.
Table dense_table(const Communicator& comm, Index own_rows, Index columns, Precision precision,
                  const std::function<void(void*)>& fill);
/// `fill` writes the arrays, which have their sizes. Indices may be unsorted and repeated.
Table sparse_table(const Communicator& comm, Index own_rows, Index columns, Index nonzeros,
                   const std::function<void(SparseRows&)>& fill);

Table to_table(const Communicator& comm, const Eigen::Ref<const RowMatrix>& rows,
               Precision precision);
Table to_table(const Communicator& comm, const SparseRowMatrix& rows, Precision /*unused*/ = {});

}  // namespace symnmf
