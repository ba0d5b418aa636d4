#pragma once

#include <span>
#include <string>

#include "comm/communicator.hpp"
#include "io/row_order.hpp"
#include "matrix/table.hpp"

namespace symnmf::io {

struct WriteOptions {
  /// The table is exactly symmetric, so Matrix Market need hold only one triangle.
  bool symmetric = false;
  /// The name and the class of every row, or none. Only the root process's are used.
  std::span<const std::string> ids;
  std::span<const Index> labels;
  const RowOrder* order = nullptr;
};

/// Throws InputError unless `path` has the extension of a format of `write_table` and can be
/// written. Collective.
void check_table_path(const Communicator& comm, const std::string& path);

/// Writes HDF5 (/M, a dataset or a CSR group), Matrix Market or .npy, as the extension says.
/// Atomic. Collective: each process writes its own rows.
void write_table(const Communicator& comm, const std::string& path, const Table& table,
                 const WriteOptions& options = {});

}  // namespace symnmf::io
