#pragma once

#include "kernels/row_operations.hpp"
#include "solver/iterate.hpp"
#include "symnmf/result.hpp"

namespace symnmf {

/// Below this error, ‖M‖² − 2⟨X, MX⟩ + ‖G‖² cancels too many of a float's digits.
/// Such a fit counts as nearly exact: its gradient is small beside M long before F has settled.
inline constexpr double kNearlyExact = 0.05;

/// What all processes agree on after a sweep.
struct Measurement {
  Measures measures;   ///< In the user's units; `sweep` and `seconds` are not set.
  double y_norm = 0;   ///< ‖MX‖, in the block's units.
  double seconds = 0;  ///< The latest of the processes' clocks.
  unsigned flags = 0;  ///< The bitwise or of the processes' low 8 bits.
};

/// Measures X from Y and G, with one collective that carries the clock and the flags too.
/// A nearly exact fit in single precision takes two more.
Measurement measure(const Problem& problem, const Iterate& iterate, double seconds = 0,
                    unsigned flags = 0);

/// X − [X − ∇F]₊ = min(X, ∇F), which is √c·min(X, c∇F) in the block's units. These are the weights
/// of `GradientSums::gap` that give it without overflow.
struct GapWeights {
  explicit GapWeights(const Problem& problem)
      : x(1 / std::max(1.0, 4 * problem.scale)), gradient(4 * problem.scale * x) {}
  double x, gradient;
};

/// The rest of `measure`, from this process's sums, ‖G‖² and the sum of G's entries.
Measurement combine_sums(const Problem& problem, const GradientSums& mine, double g_squared,
                         double g_sum, double seconds, unsigned flags);

/// G + (ρ₂/2)·11ᵀ, which takes the place of G in the gradient and in every update rule.
inline RowMatrix regularised_gram(const Problem& problem, const RowMatrix& G) {
  return G.array() + problem.l1_squared / 2;
}

}  // namespace symnmf
