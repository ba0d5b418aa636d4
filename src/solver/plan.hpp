#pragma once

// What a solve will do, decided before it takes any memory.

#include "solver/memory.hpp"
#include "symnmf/solve.hpp"

namespace symnmf {

/// With fewer columns, dense rows measured faster than their supports.
inline constexpr Index kManyColumns = 256;
/// From this many values n·r on, a dense X is worth avoiding.
inline constexpr Index kLargeX = Index{1} << 25;

/// How X is held, and so which `Engine` sweeps.
enum class Form {
  Dense,
  Cheaper,  ///< Dense rows or their supports, whichever makes the next sweep cheaper.
  Supports  ///< X is pruned, or is large and wanted sparse.
};

enum class GivenStart { None, Dense, Sparse };

GivenStart given_start(const Hooks& hooks);

struct Plan {
  Form form = Form::Dense;
  Init init = Init::Spectral;  ///< Never `Auto`.
  bool sketches = false;
  ExchangePlan exchange;  ///< What dense rows ask of M.
  /// The first start is made on the supports, and dense rows only if they are needed later.
  bool begins_on_supports = false;
  /// On this process, beyond M: what the solve needs to begin, and the most that it may take.
  double first_bytes = 0;
  double peak_bytes = 0;
};

/// It sends no message, and only the bytes differ between the processes. A client that wants to
/// know whether a rank would run on the supports reads `form`.
Plan plan_solve(const RowBlock& M, const SolverOptions& resolved,
                GivenStart given = GivenStart::None, const SolveSetting& setting = {});

/// Throws InputError, with advice, unless all processes have room to begin. Collective.
void require_room(const RowBlock& M, const Plan& plan);

}  // namespace symnmf
