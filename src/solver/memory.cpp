#include "solver/memory.hpp"

#include <algorithm>
#include <cmath>

#include "kernels/tall.hpp"
#include "solver/subspace_iteration.hpp"

namespace symnmf {

double solver_bytes(Index n, Index local_rows, Precision precision, const SolverOptions& options) {
  const auto all = static_cast<double>(n);
  const auto own = static_cast<double>(local_rows);
  const auto r = static_cast<double>(options.rank);
  const auto row = static_cast<double>(Tall::row_bytes(options.rank, precision));
  const auto wide =
      static_cast<double>(Tall::row_bytes(subspace_width(n, options.rank), precision));
  const double gathered = local_rows < n ? all : 0;
  // X and the best X so far; a round's moves; Y, D and the last moves; r×r sums and solvers.
  const double sweeps =
      (options.restarts > 1 ? 2 : 1) * all * row + gathered * row + 3 * own * row + 12 * 8 * r * r;
  // sBSUM gathers a round's entries as (i, j, value) too.
  const double entries = options.algorithm == Algorithm::Sbsum
                             ? gathered * std::ceil(r / options.rounds.value_or(1)) * 16
                             : 0;
  const double start = options.init == Init::Spectral ? (4 * own + gathered) * wide : 0;
  const double result = 8 * all * r;
  return sweeps + entries + std::max(start, result);
}

}  // namespace symnmf
