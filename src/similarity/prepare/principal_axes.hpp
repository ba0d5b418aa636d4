#pragma once

// Principal components of a table in double precision. A sparse one stays sparse, since the centre
// is subtracted from its products. Both calls are collective.

#include "comm/communicator.hpp"
#include "matrix/table.hpp"
#include "symnmf/build.hpp"

namespace symnmf {

/// Sets the `centre` and `count` `axes`, by subspace iteration from a fixed random start. With
/// `evens_out`, each component is divided by the square root of its deviation.
void find_principal_axes(const Communicator& comm, const Table& A, Index count, bool evens_out,
                         Preparation& fitted);

/// (A − centre)·axes. A row's bits don't depend on where it lies.
Table project_on_axes(const Communicator& comm, const Table& A, const Preparation& fitted);

}  // namespace symnmf
