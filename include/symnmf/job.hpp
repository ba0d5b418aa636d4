#pragma once

// A whole job: from a dataset to labelled, scored and diagnosed results.

#include <optional>

#include "symnmf/checkpoint.hpp"
#include "symnmf/cluster.hpp"
#include "symnmf/dataset.hpp"
#include "symnmf/labels.hpp"
#include "symnmf/rank_choice.hpp"
#include "symnmf/solve.hpp"

namespace symnmf {

/// Ways to follow and to interrupt a solve.
struct Watch {
  /// Asked after each sweep. If any process's says so, the solve is saved and stops.
  std::function<bool()> should_stop{};
  std::function<Verdict(const Progress&)> on_sweep{};  ///< As in `Hooks`.
  std::function<void()> on_start_pass{};               ///< As in `Hooks`.
};

/// What a solve found. It is the same on every process, but for the rows if `whole_x` is false.
struct Solution {
  Result result;
  std::vector<Index> labels;  ///< For each row of `result.X`.
  /// For each row, 1 if its label came from the graph rather than from its largest entry, else 0.
  std::vector<Index> moved;
  NoiseLevels noise;
  ClusterSizes clusters;
  std::optional<ClusterReport> report;  ///< From `Job::cluster`.
  std::optional<Scores> scores;         ///< If the dataset had classes.
  std::vector<std::string> remarks;     ///< What looks wrong, and what to try.
  Summary summary;                      ///< The figures of a result file.
  Settings settings;                    ///< Every effective option.
  std::string checkpoint_failure;  ///< Why a checkpoint couldn't be written, which ends a solve.
  /// From `cluster`, for each row of `result.X`. One level is `labels`: see `level` in the summary.
  Levels levels{};
  std::optional<RankScores> rank_scores{};  ///< From `solve_choosing_rank`.
};

/// M as the solver holds it, with what its dataset knew. All but the getters are collective.
class Job {
 public:
  /// Builds the dataset with the default options, unless it is built, and takes over its memory.
  explicit Job(Dataset dataset, Checkpoints checkpoints = {});

  const Matrix& matrix() const;
  const Components& components() const;
  double load_seconds() const;

  Solution solve(const SolverOptions& options, const Watch& watch = {}) const;
  /// `symnmf::cluster`, which chooses `prune` and `exchange` if they have their defaults.
  Solution cluster(RankRange ranks = {}, const SolverOptions& options = {},
                   const Watch& watch = {}) const;
  /// Gives all later solves one start, unless the dataset had one, and lets each of these refuse
  /// the problem before any has run.
  void prepare_comparison(const std::vector<SolverOptions>& runs);
  /// The sum of the processes' peaks of memory, from the start of this program to the end of a
  /// solve and its writing. `has_start` counts a start that is yet to be read.
  double peak_bytes(SolverOptions options, bool has_start = false) const;

  struct Content;
  const Content& content() const { return *content_; }

 private:
  std::shared_ptr<Content> content_;
};

/// Chooses r by the error on hidden pairs, and then solves for it on all of M; `options.rank` is
/// not used. It hides the pairs in place, so nothing else may use the job meanwhile. Collective.
Solution solve_choosing_rank(const Job& job, const RankChoice& choice, SolverOptions options = {},
                             const Watch& watch = {});

/// Clusters a dataset that was built `for_clustering`. With a start, it keeps that start's clusters
/// and their numbers. Collective.
Solution cluster(const Job& job, const ClusterOptions& options = {}, const Watch& watch = {});

/// As `Job::peak_bytes`, for `cluster`. Collective.
double cluster_peak_bytes(const Job& job, const ClusterOptions& options = {});

/// Every process's rows, on process 0.
RowMatrix gather_rows(const Processes& processes, const RowMatrix& own_rows);

}  // namespace symnmf
