#pragma once

// The form and the partition in which a table costs least to multiply. All are collective.

#include <span>

#include "comm/communicator.hpp"
#include "matrix/table.hpp"

namespace symnmf {

/// The cost of updating one row of X, in nonzeros.
inline constexpr Index kRowCost = 30;

/// Whether a table with this many nonzeros is better held sparse.
bool suits_sparse(double nonzeros, Index rows, Index columns);
bool suits_sparse(const Communicator& comm, const Table& table);

/// `Dense` or `Sparse`, for M. It keeps its form where the gain wouldn't be worth a second copy.
Storage cheapest_storage(const Communicator& comm, const Table& M);

/// For M = AAᵀ.
Storage cheapest_gram_storage(const Communicator& comm, const Table& A);

/// Deals the rows in proportion to `shares`: by number if dense, and by work if sparse.
Table balance(const Communicator& comm, Table table, std::span<const double> shares);

}  // namespace symnmf
