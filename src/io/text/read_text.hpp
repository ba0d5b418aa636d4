#pragma once

#include <string>

#include "comm/communicator.hpp"
#include "io/read_table.hpp"
#include "io/text/byte_stream.hpp"

namespace symnmf::io {

/// Reads Matrix Market, a graph file, an edge list or a table, gzipped or not. Without
/// `options.format`, the content tells them apart.
///
/// An edge list gives its entries as listed, in a square table. Transposing is the caller's job:
/// `options.transpose` only makes `ids` the names of the columns, which are about to become rows.
/// Collective; throws InputError on every process.
FileTable read_text(const Communicator& comm, const text::TextSource& source,
                    const ReadOptions& options);

}  // namespace symnmf::io
