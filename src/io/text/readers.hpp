#pragma once

// The readers of text. All are collective, and throw InputError on every process.

#include "io/text/edge_layout.hpp"
#include "io/text/record_index.hpp"
#include "io/text/table_layout.hpp"
#include "io/text/value_reader.hpp"
#include "matrix/assembly.hpp"

namespace symnmf::io::text {

/// Whether the file has a Matrix Market banner, with only comments above it. Doesn't communicate.
bool has_matrix_market_banner(const TextSource& source);
FileTable read_matrix_market(const Communicator& comm, const TextSource& source,
                             const ReadOptions& options);

/// There is one of the `readers` for each thread.
FileTable read_dense_table(const Communicator& comm, const Preview& preview,
                           const RecordIndex& index, const TableLayout& layout,
                           std::span<ValueReader> readers, const ReadOptions& options);
FileTable read_edge_list(const Communicator& comm, const Preview& preview, const RecordIndex& index,
                         const EdgeLayout& layout, std::span<ValueReader> readers,
                         const ReadOptions& options);

/// Sets the table of `file`. This process has listed `nonzeros` edges that aren't 0.
void assemble_edges(const Communicator& comm, const std::string& path, const ReadOptions& options,
                    EdgeKind kind, EntryBins edges, Index nonzeros, FileTable& file);

}  // namespace symnmf::io::text
