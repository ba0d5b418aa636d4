#pragma once

#include <optional>
#include <string>
#include <vector>

#include "comm/communicator.hpp"
#include "matrix/table.hpp"
#include "symnmf/read_options.hpp"

namespace symnmf::io {

/// A file's matrix as it stands there: finite, but not yet symmetric or even square.
struct FileTable {
  Table table;
  /// The names of all rows, on the root process only; empty if the file has none.
  std::vector<std::string> ids;
  bool is_edge_list = false;
  std::string description;            ///< How the file was read, for the user.
  std::vector<std::string> warnings;  ///< On the root process at least.
};

/// Reads any supported format. Collective; throws InputError on every process.
FileTable read_table(const Communicator& comm, const std::string& path, const ReadOptions& options);

}  // namespace symnmf::io
