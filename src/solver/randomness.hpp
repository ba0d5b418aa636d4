#pragma once

#include "kernels/random.hpp"
#include "solver/problem.hpp"

namespace symnmf {

enum class Purpose { Start, Eigenvectors, Sweeps, Reseeding, Folds };

/// The seed's generator for one purpose.
inline Random stream(const SolverOptions& options, Purpose purpose) {
  return Random(options.seed).fork(static_cast<std::uint64_t>(purpose));
}

/// This process's rows of an n×columns array that is uniform between `low` and `high`.
RowArray random_rows(const Problem& problem, Index columns, Random random, double low, double high);

}  // namespace symnmf
