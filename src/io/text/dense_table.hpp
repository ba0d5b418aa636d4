#pragma once

#include "comm/communicator.hpp"
#include "io/read_table.hpp"
#include "io/text/record_index.hpp"
#include "io/text/table_layout.hpp"
#include "io/text/value_reader.hpp"

namespace symnmf::io::text {

/// There is one of the `readers` for each thread. Collective.
FileTable read_dense_table(const Communicator& comm, const Preview& preview,
                           const RecordIndex& index, const TableLayout& layout,
                           std::span<ValueReader> readers, const ReadOptions& options);

}  // namespace symnmf::io::text
