#pragma once

#include <span>
#include <string>

#include "comm/communicator.hpp"
#include "matrix/row_facts.hpp"
#include "matrix/table.hpp"

namespace symnmf::io {

/// Throws InputError unless `path` has the extension of a format of `write_table` and can be
/// written. Collective.
void check_table_path(const Communicator& comm, const std::string& path);

/// Writes HDF5 (/M, a dataset or a CSR group), Matrix Market or .npy, as the extension says.
/// Only HDF5 keeps the `facts`. Of an exactly `symmetric` table, Matrix Market holds one triangle.
/// Atomic. Collective: each process writes its own rows.
void write_table(const Communicator& comm, const std::string& path, const Table& table,
                 bool symmetric = false, const RowFacts& facts = {});

}  // namespace symnmf::io
