#pragma once

#include "solver/method.hpp"

namespace symnmf {

/// Each sweep descends on a low-rank model of a dense M, and corrects that with one pass. If the
/// model proves poor, plain parallel sweeps follow.
std::unique_ptr<Method> make_sketched_bsum(const Problem& problem, Random random);

/// Descends from a start's own rows on BBᵀ alone, with no pass over M. Collective.
RowArray fit_to_sketch(const Problem& problem, const RowArray& X, Random random);

/// The most columns that the model may grow to.
Index widest_model(Index n, Index rank);

}  // namespace symnmf
