#pragma once

#include "comm/communicator.hpp"
#include "io/read_table.hpp"
#include "io/text/table_layout.hpp"
#include "io/text/value_reader.hpp"

namespace symnmf::io::text {

/// Every process scans the file, and parses and keeps its own rows. Collective.
FileTable read_dense_table(const Communicator& comm, const Preview& preview,
                           const TableLayout& layout, ValueReader& reader,
                           const ReadOptions& options);

}  // namespace symnmf::io::text
