#pragma once

#include <vector>

#include "kernels/random.hpp"
#include "solver/iterate.hpp"

namespace symnmf {

/// The columns whose `squares` are zero, or too small to matter. No update rule can leave such a
/// state.
std::vector<Index> dead_columns(const Eigen::VectorXd& squares, Precision precision);

/// Gives dead columns new values where that lowers F, and says whether it did. Collective.
bool reseed_dead_columns(const Problem& problem, Iterate& iterate, Random random);

/// The most candidate columns that reseeding holds at once.
Index reseeding_width(Index rank);

}  // namespace symnmf
