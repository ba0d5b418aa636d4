#pragma once

#include <functional>
#include <span>

#include "symnmf/matrix.hpp"
#include "symnmf/options.hpp"
#include "symnmf/result.hpp"
#include "symnmf/snapshot.hpp"

namespace symnmf {

/// What the callback sees.
struct Progress {
  int restart = 0;  ///< The consensus follows the last.
  Measures measures;
  double solve_seconds = 0;  ///< Over all starts; the same on every process.
  /// The bitwise or, over all processes, of what `Hooks::poll` returned for this sweep.
  unsigned flags = 0;
  bool is_last = false;  ///< The solve will end after this callback.
  /// Captures the solve as it stands. Collective; valid during the callback.
  std::function<Snapshot()> snapshot;
  /// Copies `count` rows of the current X, from row `first` on, with no message. With
  /// `Exchange::Neighbors` or factored storage they must be own rows. Valid during the callback.
  std::function<RowMatrix(Index first, Index count)> read_x{};
};

enum class Verdict { Continue, Stop };

/// Optional inputs of a solve, and ways to watch it.
struct Hooks {
  /// Called after the start and after each sweep. The solve stops if any process's says so.
  std::function<Verdict(const Progress&)> on_sweep{};
  /// Reports events that only this process may know of, such as a signal, in the low 8 bits. They
  /// travel with the measures, so agreeing on them costs no extra message.
  std::function<unsigned()> poll{};
  /// This process's rows of the first start, used as they are, in place of `options.init`.
  /// Either all processes give this, or none; likewise `resume`.
  const RowMatrix* start = nullptr;
  /// Continues from here. The matrix and the options, stop limits aside, must be the same.
  const Snapshot* resume = nullptr;
  /// Called after each pass over M of a spectral start, which may be long. It may throw to give up.
  std::function<void()> on_start_pass{};
  /// Own rows of `start`, counted from the first, that are zero for lack of a value. They get the
  /// values that fit best beside the others.
  std::span<const Index> new_rows{};
  const SparseRowMatrix* sparse_start = nullptr;  ///< In place of `start`.
};

/// Minimises ‖M − XXᵀ‖² over X ≥ 0. Collective over M's communicator; it neither prints nor exits.
/// Whatever fails on one process, a hook included, throws on every process: InputError for a bad
/// argument, and otherwise Error. The process whose hook threw gets that exception back. Not
/// converging is a `stop_reason`.
Result solve(const Matrix& M, const SolverOptions& options, const Hooks& hooks = {});

}  // namespace symnmf
