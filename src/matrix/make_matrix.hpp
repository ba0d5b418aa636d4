#pragma once

#include "comm/communicator.hpp"
#include "matrix/table.hpp"
#include "symnmf/matrix.hpp"

namespace symnmf {

/// Hands a finite table to the solver, keeping its partition. The table is an exactly symmetric M,
/// or A if `factored`. It has zeros at the `missing` places, which have no rows if nothing is
/// missing. Throws InputError if M is zero. Collective.
Matrix make_matrix(const Communicator& comm, Table table, bool factored, Precision precision,
                   SparseRows missing = {});

}  // namespace symnmf
