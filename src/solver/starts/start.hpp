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

  /// Makes start `restart` these own rows, as the hooks do for the first.
  void give(int restart, RowMatrix rows) {
    later_given_ = std::move(rows);
    given_ = &later_given_;
    given_restart_ = restart;
    new_rows_ = {};
  }
  /// `sweeps` is the generator of its method. Collective.
  std::unique_ptr<Engine> make(int restart, Random sweeps);

 private:
  bool has_dense_start(int restart) const { return restart == given_restart_ && given_ != nullptr; }
  Iterate dense_start(int restart, Random random);
  SparseRows given_nonzeros() const;
  RowArray spectral_rows(int restart, Random random);

  const Problem& problem_;
  const RowMatrix* given_;
  int given_restart_ = 0;
  RowMatrix later_given_;
  const SparseRowMatrix* sparse_given_;
  std::span<const Index> new_rows_;
  std::optional<SpectralFactor> factor_;
  bool has_sketched_ = false;
};

}  // namespace symnmf
