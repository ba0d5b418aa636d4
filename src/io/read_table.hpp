#pragma once

#include <optional>
#include <string>
#include <vector>

#include "comm/communicator.hpp"
#include "matrix/table.hpp"

namespace symnmf::io {

struct ReadOptions {
  std::string format;   ///< Empty to detect it.
  std::string dataset;  ///< An HDF5 path, MATLAB variable or npz member.
  bool transpose = false;
  /// The rows are samples or a start, not M: a narrow table is no edge list, and an AnnData file
  /// gives its X.
  bool samples = false;
  /// Whether a text table has a header line, and a first column of names. Unset to detect it.
  std::optional<bool> header;
  std::optional<bool> row_names;
  Precision precision = Precision::Double;  ///< Of a dense table.
  std::vector<double> shares;               ///< For Partition::by_shares.
};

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
