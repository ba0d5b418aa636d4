#pragma once

// Files of known classes and of cluster labels. Neither function communicates: call them on the
// root process, which has the ids, within `Communicator::agree`.

#include <span>
#include <string>
#include <vector>

#include "io/factor_rows.hpp"
#include "io/text/byte_stream.hpp"
#include "symnmf/cluster.hpp"
#include "symnmf/labels.hpp"

namespace symnmf::io {

struct Truth {
  std::vector<Index> classes;            ///< For each row, an index into `class_names`, or −1.
  std::vector<std::string> class_names;  ///< In order of first appearance.
  std::string description;               ///< How the file was read, for the user.
  std::vector<std::string> warnings;     ///< Rows with no class, and ids that name no row.
};

/// Reads one label a line, or id and label pairs, for n rows. Pairs are matched against `ids` or,
/// if that is empty, against row numbers. `column` names or numbers the labels' in a wider table.
/// Throws InputError.
Truth read_truth(const text::TextSource& source, Index n, const std::vector<std::string>& ids,
                 const std::string& column = "");
/// The same for ids and labels that have been read from `path`.
Truth match_truth(const std::string& path, Index n, const std::vector<std::string>& ids,
                  const std::vector<std::string>& their_ids,
                  const std::vector<std::string>& labels);

/// Writes `id,label,membership_0,…` for each row of X, atomically; or, with `most` above 0, that
/// many pairs `cluster_k,membership_k`, the largest first. The memberships are the row over its
/// sum; none without a label; and 1 for the label alone if the row is noise. Without `ids`, rows
/// are numbered.
void write_labels(const std::string& path, const std::vector<std::string>& ids,
                  std::span<const Index> labels, const FactorRows& X, NoiseLevels noise = {},
                  Index most = 0);

/// Writes `id,level_0,level_1,…` for each row, with the ids as in `write_labels`.
void write_levels(const std::string& path, const std::vector<std::string>& ids,
                  const Levels& levels);

/// Writes a line of ids for each column of X: its cluster, and the rows with `kCommunityShare` in
/// it.
void write_communities(const std::string& path, const std::vector<std::string>& ids,
                       std::span<const Index> labels, const FactorRows& X, NoiseLevels noise);

}  // namespace symnmf::io
