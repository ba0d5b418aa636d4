#pragma once

#include "kernels/random.hpp"
#include "solver/problem.hpp"

namespace symnmf {

/// The own rows of a start whose columns are r disjoint groups of rows, each small and tight. It
/// has one nonzero in a row at most, and doesn't depend on the processes. Collective.
SparseRows local_start(const Problem& problem, Random random);

}  // namespace symnmf
