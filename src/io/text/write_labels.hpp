#pragma once

// Text files of clusters. Each process formats its own rows, and the root writes them, atomically.
// Rows without ids are numbered. All calls are collective.

#include "comm/root_stream.hpp"
#include "io/result_rows.hpp"
#include "symnmf/labels.hpp"

namespace symnmf::io {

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
