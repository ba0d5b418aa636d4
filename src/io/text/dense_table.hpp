#pragma once

#include "comm/communicator.hpp"
#include "io/read_table.hpp"
#include "io/text/table_layout.hpp"

namespace symnmf::io::text {

/// Every process scans the file, and parses and keeps its own rows. Collective.
FileTable read_dense_table(const Communicator& comm, const Preview& preview,
                           const TableLayout& layout, const ReadOptions& options);

}  // namespace symnmf::io::text
