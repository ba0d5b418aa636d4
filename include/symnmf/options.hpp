#pragma once

#include <cstdint>
#include <optional>

#include "symnmf/types.hpp"

namespace symnmf {

/// The four BSUM update rules, then the paper's three rivals.
enum class Algorithm { Sbsum, Vbsum, Vsbsum, Bcd, Anls, Newton, Revd };

/// The order of BSUM updates. `Cyclic` and `Permuted` need a single process.
enum class Schedule { Parallel, Cyclic, Permuted };

/// How a parallel round picks its step γ.
enum class Step { Search, Diminishing, Constant };

/// `Random` is the paper's scaled start; `Spectral` is rEVD on approximate eigenvectors.
/// `Local`, for a sparse M, takes r small and tight groups of rows, and needs no dense n×r array.
/// `Auto` is `Local` for many clusters in a sparse M, and otherwise `Spectral`.
enum class Init { Spectral, Random, Local, Auto };

/// An unset field takes the default that suits the algorithm. Setting one that doesn't apply to
/// the algorithm is an error. All processes must give the same options, except for `threads`.
struct SolverOptions {
  Index rank = 0;
  Algorithm algorithm = Algorithm::Vsbsum;

  std::optional<Schedule> schedule;     ///< BSUM only.
  std::optional<int> rounds;            ///< Rounds in a parallel sweep.
  std::optional<Step> step;             ///< Parallel schedule only.
  double step_size = 1;                 ///< γ in (0, 1], for `Step::Constant`.
  std::optional<bool> momentum;         ///< Parallel schedule with `Step::Search` only.
  std::optional<int> inner_iterations;  ///< I, for `Vbsum` and `Vsbsum`.
  std::optional<double> penalty;        ///< α, for `Anls`; max(M)² if unset.

  double l1 = 0;          ///< ρ₁, the weight of Σᵢⱼ Xᵢⱼ.
  double l1_squared = 0;  ///< ρ₂, the weight of Σᵢ (Σⱼ Xᵢⱼ)².

  Init init = Init::Auto;
  std::uint64_t seed = 1;
  int restarts = 1;  ///< The number of starts; the lowest objective is kept.

  Index max_sweeps = 1000;  ///< For each start; 0 returns the start.
  double tolerance = 1e-4;  ///< Bounds `stationarity`; 0 for never.
  double target_error = 0;  ///< Bounds `relative_error`; 0 for never.
  double time_limit = 0;    ///< Seconds, for all starts together; 0 for none.
  int threads = 0;          ///< 0 for the CPUs that this process has to itself.

  Exchange exchange = Exchange::Allgather;  ///< It changes no iterate, beyond rounding.
  bool whole_x = true;                      ///< If false, `Result::X` has only the own rows.
  /// Stop after a sweep that changes the largest entry's column in at most this share of the rows.
  std::optional<double> settle{};
  /// An entry below this share of its row's largest may not grow, and is dropped once it falls. It
  /// needs a sparse M and the default algorithm and schedule.
  double prune = 0;
  bool sparse_x = false;  ///< Return X in `Result::sparse_X`, and leave `Result::X` empty.
  /// Sweep on a low-rank model of a dense M, which each pass over M corrects. If unset, it is on
  /// for the default method and a start that isn't random, where M is large beside X.
  std::optional<bool> sketch{};
  /// After the `restarts`, make one more start from what they share, and return its X and the
  /// `Result::stability` of its columns.
  bool consensus = false;
};

/// Returns `options` with a value in every field that applies and has a default of its own.
/// Throws InputError, naming the option, its value and the rule, if one is wrong.
SolverOptions resolve(SolverOptions options, int processes);

}  // namespace symnmf
