#pragma once

// rEVD (Huang, Sidiropoulos and Swami): every BQ with an orthogonal Q has the same BBᵀ, so look for
// the Q that makes BQ most nearly nonnegative.

#include "solver/starts/subspace_iteration.hpp"

namespace symnmf {

/// The rotation is fitted to a sample of about this many rows for each column.
inline constexpr double kDescentSample = 200;

/// X = [BQ]₊, for this process's rows.
void clip_rotated(const RowArray& B, const RowMatrix& Q, RowArray& X);

/// The orthogonal Q with the least ‖X − BQ‖, from K = BᵀX. Where K leaves it open, as for a zero
/// column of X, it stays near `previous`.
RowMatrix closest_rotation(const RowMatrix& K, const RowMatrix& previous);

/// How long the descent goes on.
struct Patience {
  int most_turns = 60;
  int idle_turns = 4;       ///< In a row, that remove less than 3 % of the negative part.
  double longest_step = 8;  ///< A step of 1 is nearly one of rEVD's own rotations.
};

/// The own rows of a start X = [BQ]₊. Q first turns well separated rows of B towards separate axes,
/// then turns at random if `scramble` is set, and then descends on ‖[BQ]₋‖². X doesn't depend on
/// the signs of the eigenvectors, or on the processes. Collective.
RowArray rotate_to_nonnegative(const Problem& problem, const SpectralFactor& factor, bool scramble,
                               Random random, Patience patience = {});

}  // namespace symnmf
