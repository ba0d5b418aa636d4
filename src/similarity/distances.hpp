#pragma once

// Exact measures between row i of A and row j of B, two tables of one form. Their bits depend on
// neither the order of the two rows nor the instruction set.

#include <vector>

#include "matrix/table.hpp"

namespace symnmf {

/// From the differences, so it loses nothing far from the origin.
double squared_distance(const Table& A, Index i, const Table& B, Index j);

double dot(const Table& A, Index i, const Table& B, Index j);

/// Of each local row.
std::vector<double> squared_lengths(const Table& A);

}  // namespace symnmf
