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

/// Stores own rows under "NAME_packed": each as its columns and values in turn, padded with zeros
/// to the longest of all. Collective.
void save_packed(const Communicator& comm, const SparseRows& rows, const std::string& name,
                 Snapshot& snapshot);
bool has_packed(const Snapshot& snapshot, const std::string& name);
/// This process's rows of an n×r array that was saved in either form, times `factor`. Collective.
SparseRows saved_nonzeros(const Problem& problem, const Snapshot& snapshot, const std::string& name,
                          double factor);

}  // namespace symnmf
