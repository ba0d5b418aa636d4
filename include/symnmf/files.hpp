#pragma once

// The files of a job, for callers that link symnmf::io. Unless it says otherwise, each function is
// collective, and each file is written atomically.

#include <span>

#include "symnmf/job.hpp"
#include "symnmf/read_options.hpp"

namespace symnmf {

/// Reads any format that the program reads.
Dataset read_dataset(const Processes& processes, const std::string& path,
                     const ReadOptions& options = {}, const Listener& listener = {});
/// Sets the classes from a label on each line, id and label pairs, the /labels of a .h5 file, or
/// a `column` of a table or of AnnData's `obs`.
void read_classes(Dataset& dataset, const std::string& path, const std::string& column = "");
/// Sets the first X, of `rank` columns or any number for 0, from any matrix format or an earlier
/// result. Rows are matched by name where both have names, and the dataset may then have new ones.
void read_start(Dataset& dataset, const std::string& path, Index rank);

/// Each throws InputError unless the next function can be used. Call them before long work.
void check_matrix_path(const Processes& processes, const std::string& path);
void check_reordering();
/// Orders the rows of a built, sparse M so that consecutive blocks share few edges.
void reorder(Dataset& dataset, std::uint64_t seed = 1);
/// Writes a built M as HDF5, Matrix Market or .npy, as the extension says. Only HDF5 keeps the ids
/// and the classes. A factored M is formed first.
void write_matrix(const std::string& path, Dataset& dataset);
bool keeps_ids_and_labels(const std::string& path);
/// Writes `id,label` for each row, as `read_classes` reads it.
void write_classes(const std::string& path, const Dataset& dataset);

/// Each process writes and verifies its own rows.
std::shared_ptr<CheckpointStore> checkpoint_file(const Processes& processes,
                                                 const std::string& path);

/// An empty path is not written.
struct Outputs {
  std::string result{};       ///< HDF5: X, the labels, the history and the summary.
  std::string labels{};       ///< CSV: each row's id, label and memberships.
  std::string communities{};  ///< Overlapping clusters: a line of ids for each.
  std::string config{};       ///< The text that the result file keeps of the options.
  /// List only that many of a row's largest memberships in the labels; 0 for all.
  Index memberships = 0;
  std::string levels{};  ///< CSV: each row's id, and its label at each level. Only of `cluster`.
};
/// If that fails after a long solve, or a checkpoint has, it tries to save the result in the
/// current or the temporary folder, and says so in the Error that it throws.
void write_solution(const Job& job, const Solution& solution, const Outputs& outputs);

/// The parts of a result file whose size doesn't grow with n.
struct StoredResult {
  std::string path;
  Index n = 0;
  Index rank = 0;
  std::string version;  ///< Of the program that wrote it.
  std::string config;
  Summary summary;
  std::vector<Measures> history;
  std::vector<double> restart_objectives;
  std::optional<ClusterReport> report{};
  std::optional<RankScores> rank_scores{};
  std::vector<double> stability{};

  /// A value of the summary, if it is there and of that kind.
  std::optional<double> number(const std::string& key) const;
  std::optional<std::string> text(const std::string& key) const;
};

/// Each reads on this process alone, and throws InputError if the file is no result, or is of a
/// later format.
StoredResult read_result(const std::string& path);
std::vector<Index> read_result_labels(const std::string& path);
/// The hierarchy of `cluster`; empty if the file has none.
Levels read_result_levels(const std::string& path);
/// The given rows of X, in the given order; all rows if none is given.
RowMatrix read_result_rows(const std::string& path, std::span<const Index> rows = {});

}  // namespace symnmf
