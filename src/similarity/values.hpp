#pragma once

// Matrices whose entries are distances or p-values. All functions are collective, and take a
// symmetric table. They pass over missing entries, and over those that a sparse table doesn't
// store.

#include <string>
#include <vector>

#include "comm/communicator.hpp"
#include "matrix/table.hpp"

namespace symnmf {

/// Makes each distance exp(−d²/(σᵢσⱼ)), as `gaussian_graph` does, and the diagonal 0. Returns all
/// σᵢ.
std::vector<double> weigh_distances(const Communicator& comm, Table& M);

/// Makes each p-value −log₁₀ p, or 0 from p = 1 on, and the diagonal 0. A p of 0 counts as a tenth
/// of the least other one.
void weigh_p_values(const Communicator& comm, Table& M);

/// A warning if the entries look like distances or p-values; otherwise empty.
std::string doubt_about_values(const Communicator& comm, const Table& M);

}  // namespace symnmf
