#pragma once

#include "kernels/random.hpp"
#include "matrix/filling.hpp"

namespace symnmf {

/// Deals the known pairs i ≠ j of a dense M to folds, the same on any number of processes.
class Folds {
 public:
  /// Throws InputError if there are too few pairs to give each fold one. Collective.
  Folds(const RowBlock& M, int count, Random random);

  int count() const { return count_; }
  int of(Index i, Index j) const {
    return static_cast<int>(random_.below(std::min(i, j) * n_ + std::max(i, j), count_));
  }
  /// The root mean square of the pairs, in the block's units.
  double magnitude() const { return magnitude_; }
  /// Their deviation from their mean, over that magnitude.
  double deviation() const { return deviation_; }

 private:
  Index n_;
  int count_;
  Random random_;
  double magnitude_ = 0, deviation_ = 0;
};

/// While it lives, the pairs of one fold are missing from M, beside those that really are. It
/// changes the block in place, so that M is never held twice.
class HiddenPairs {
 public:
  /// Collective.
  HiddenPairs(const RowBlock& M, const Folds& folds, int fold);
  HiddenPairs(const HiddenPairs&) = delete;
  HiddenPairs& operator=(const HiddenPairs&) = delete;
  ~HiddenPairs();

  /// The root mean square of M − XXᵀ on these pairs, from the own rows of X; all in the block's
  /// units. Collective.
  double error_of(const RowArray& own_X);

 private:
  RowBlock& M_;
  SparseRows hidden_;  ///< With their zeros.
  std::shared_ptr<Filling> earlier_filling_;
  double earlier_squared_norm_;
};

}  // namespace symnmf
