#pragma once

#include "kernels/random.hpp"
#include "solver/problem.hpp"

namespace symnmf {

/// B = U√Θ for the largest positive eigenvalues Θ of M, so that BBᵀ is the best positive
/// semidefinite approximation of its rank.
struct SpectralFactor {
  RowArray B;              ///< This process's rows; fewer than r columns if M has no more.
  Eigen::VectorXd values;  ///< Θ, descending.
};

/// When to stop.
struct SpectralAccuracy {
  double residual = 0;  ///< Bounds ‖MU − UΘ‖/‖Θ‖.
  int max_passes = 0;   ///< Over M.
};

/// By subspace iteration with Chebyshev filters, which favour large positive eigenvalues over large
/// negative ones. Collective.
SpectralFactor spectral_factor(const Problem& problem, SpectralAccuracy accuracy, Random random);

/// The own rows of a B with M ≈ BBᵀ, from sampled rows and one or two wide passes. It has r columns
/// or more, or none if M has no r eigenvalues that stand clear of the rest. Collective.
RowArray make_sketch(const Problem& problem, Random random);
/// Of BBᵀ, for any B. Collective.
SpectralFactor leading_factor(const Problem& problem, const RowArray& B);

/// The number of vectors that `spectral_factor` iterates, and that `make_sketch` does.
Index subspace_width(Index n, Index rank);
Index sketch_width(Index n, Index rank);

}  // namespace symnmf
