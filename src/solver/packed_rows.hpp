#pragma once

// Sparse rows of X, between their forms.

#include "solver/problem.hpp"
#include "symnmf/snapshot.hpp"

namespace symnmf {

SparseRows nonzeros_of(const RowMatrix& rows);
RowArray to_array(const SparseRows& rows, Index columns, Precision precision, double factor = 1);
SparseRowMatrix to_eigen(const SparseRows& rows, Index columns);
/// All processes' rows. Collective.
SparseRows concatenate_rows(const Communicator& comm, const SparseRows& own);

/// A snapshot has only arrays of n rows, which may be dealt anew to other processes. So
/// "NAME_lengths" has each row's number of nonzeros, and "NAME_nonzeros" has the columns and values
/// of all rows in turn, running on from one of its rows to the next. Collective.
void save_packed(const Communicator& comm, const SparseRows& rows, const std::string& name,
                 Snapshot& snapshot);
bool has_packed(const Snapshot& snapshot, const std::string& name);
/// This process's rows of an n×r array that was saved in any form, times `factor`. Collective.
SparseRows saved_nonzeros(const Problem& problem, const Snapshot& snapshot, const std::string& name,
                          double factor);

}  // namespace symnmf
