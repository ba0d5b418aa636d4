#pragma once

// The files of a result. Each process brings its own rows, and the root writes them, atomically.
// All calls are collective.

#include "matrix/name_list.hpp"
#include "matrix/table.hpp"
#include "symnmf/files.hpp"

namespace symnmf::io {

/// This process's block of the rows of a result. Lists other than the labels may be missing.
struct ResultRows {
  Index first = 0;
  Index columns = 0;
  std::span<const Index> labels{};
  std::span<const double> dense{};
  std::optional<SparseRows> sparse{};  ///< In place of `dense`.
  NameList ids{};                      ///< Without them, text files number the rows.
  std::span<const Index> moved{};
  std::vector<std::span<const std::int32_t>> levels{};

  Index size() const { return std::ssize(labels); }
};

/// The HDF5 result file. `rows` stand in for the X of `result`. `config` is every effective option,
/// as INI. Of `solution`, it adds the report and the ranks' scores.
void write_result(const Communicator& comm, const std::string& path, const Result& result,
                  const ResultRows& rows, const std::string& config, const Summary& summary,
                  const Solution* solution = nullptr);

/// `id,label,membership_0,…` for each row; or, with `most` above 0, that many pairs
/// `cluster_k,membership_k`, the largest first. The memberships are the row over its sum; none
/// without a label; and 1 for the label alone if the row is noise.
void write_labels(const Communicator& comm, const std::string& path, const ResultRows& rows,
                  NoiseLevels noise = {}, Index most = 0);
/// `id,label` for each row.
void write_classes(const Communicator& comm, const std::string& path, const ResultRows& rows);
/// `id,level_0,level_1,…` for each row.
void write_levels(const Communicator& comm, const std::string& path, const ResultRows& rows);
/// A line of ids for each column of X: its cluster, and the rows with `kCommunityShare` in it.
void write_communities(const Communicator& comm, const std::string& path, const ResultRows& rows,
                       NoiseLevels noise);

}  // namespace symnmf::io
