#pragma once

#include <string>

#include "comm/communicator.hpp"
#include "io/read_table.hpp"

namespace symnmf::io {

/// Reads Matrix Market, an edge list or a table, gzipped or not. `options.format` is "mtx",
/// "edges", "csv", "tsv", "table", or empty to tell them apart by content.
///
/// An edge list gives its entries as listed, in a square table. Transposing is the caller's job:
/// `options.transpose` only makes `ids` the names of the columns, which are about to become rows.
/// Collective; throws InputError on every process.
FileTable read_text(const Communicator& comm, const std::string& path, const ReadOptions& options);

}  // namespace symnmf::io
