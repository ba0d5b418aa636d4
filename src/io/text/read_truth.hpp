#pragma once

// Files of known classes. Each process reads a block of the lines, and `ids` is its block of the
// input's. Both functions are collective, and throw InputError.

#include "io/text/byte_stream.hpp"
#include "matrix/name_list.hpp"

namespace symnmf::io {

struct Truth {
  /// For a block of the rows: the class, in order of first appearance, or −1.
  std::vector<Index> classes;
  std::string description;            ///< How the file was read, for the user.
  std::vector<std::string> warnings;  ///< Rows with no class, and ids that name no row.
};

/// Reads one label a line, or id and label pairs, for n rows. Pairs are matched against `ids` or,
/// if there are none, against row numbers. `column` names or numbers the labels' in a wider table.
Truth read_truth(const Communicator& comm, const text::TextSource& source, Index n,
                 const NameList& ids, const std::string& column = "");
/// The same for ids and labels that have been read from `path`.
Truth match_truth(const Communicator& comm, const std::string& path, Index n, const NameList& ids,
                  const NameList& their_ids, const NameList& labels);

}  // namespace symnmf::io
