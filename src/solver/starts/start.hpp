#pragma once

#include <optional>

#include "solver/engine.hpp"
#include "solver/starts/subspace_iteration.hpp"
#include "symnmf/solve.hpp"

namespace symnmf {

/// The starts of one solve. Each depends only on the problem, the seed and its own number.
class Starts {
 public:
  /// Throws InputError unless the hooks' start has the right shape, and is finite and nonnegative.
  Starts(const Problem& problem, const Hooks& hooks);

  /// Makes start `restart` these own rows, which must outlive it, as the hooks do for the first.
  void give(int restart, const RowMatrix& rows) {
    given_ = &rows;
    given_restart_ = restart;
    new_rows_ = {};
  }
  /// `sweeps` is the generator of its method. Collective.
  std::unique_ptr<Engine> make(int restart, Random sweeps);

 private:
  Iterate dense_start(int restart, Random random);
  SparseRows given_nonzeros() const;
  RowArray spectral_rows(int restart, Random random);

  const Problem& problem_;
  const RowMatrix* given_;
  int given_restart_ = 0;
  const SparseRowMatrix* sparse_given_;
  std::span<const Index> new_rows_;
  std::optional<SpectralFactor> factor_;
  bool has_sketched_ = false;
};

}  // namespace symnmf
