#pragma once

#include "comm/communicator.hpp"
#include "matrix/table.hpp"

namespace symnmf {

/// ‖AAᵀ‖² = ‖AᵀA‖², by the cheaper of the two, in double and without holding either. Collective.
double gram_squared_norm(const Communicator& comm, const Table& A, int threads = 1);

/// The multiplications in AAᵀ, the zeros of a sparse A left out. Collective.
double gram_multiplications(const Communicator& comm, const Table& A);

}  // namespace symnmf
