#pragma once

#include "matrix/row_block.hpp"
#include "symnmf/solve.hpp"

namespace symnmf {

/// Throws InputError, with the reason, unless the exchange suits the storage.
void check_exchange(Exchange exchange, Storage storage);

/// Returns the resolved options. Throws InputError if they don't suit M, or if they or the hooks
/// differ between the processes. Collective, within `Communicator::together`.
SolverOptions check_arguments(const RowBlock& M, const SolverOptions& options, const Hooks& hooks);

}  // namespace symnmf
