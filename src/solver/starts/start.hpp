#pragma once

#include <optional>

#include "solver/iterate.hpp"
#include "solver/starts/subspace_iteration.hpp"

namespace symnmf {

/// The starts of one solve. Each depends only on the problem, the seed and its own number.
class Starts {
 public:
  /// `given`, if not null, is this process's rows of the first start. Throws InputError unless they
  /// have the right shape and are finite and nonnegative.
  Starts(const Problem& problem, const RowMatrix* given);

  /// Collective.
  Iterate make(int restart);

 private:
  RowArray spectral_rows(int restart, Random random);

  const Problem& problem_;
  const RowMatrix* given_;
  std::optional<SpectralFactor> factor_;
};

}  // namespace symnmf
