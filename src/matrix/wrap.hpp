#pragma once

// Tables of the caller's own rows, which follow those of the process before it. Each function is
// collective, and throws InputError for an index that is out of range. A value that isn't finite is
// refused too, unless there is a `missing` to note it in.

#include <functional>

#include "comm/communicator.hpp"
#include "matrix/missing.hpp"
#include "symnmf/matrix.hpp"

namespace symnmf {

/// `fill` writes the values, row by row, as floats or doubles.
Table dense_table(const Communicator& comm, Index own_rows, Index columns, Precision precision,
                  const std::function<void(void*)>& fill, FirstMissing* missing = nullptr);
/// `fill` writes the arrays, which have their sizes. Indices may be unsorted and repeated.
Table sparse_table(const Communicator& comm, Index own_rows, Index columns, Index nonzeros,
                   const std::function<void(SparseRows&)>& fill, FirstMissing* missing = nullptr);

Table to_table(const Communicator& comm, const Eigen::Ref<const RowMatrix>& rows,
               Precision precision, FirstMissing* missing = nullptr);
Table to_table(const Communicator& comm, const SparseRowMatrix& rows, Precision /*unused*/ = {},
               FirstMissing* missing = nullptr);

}  // namespace symnmf
