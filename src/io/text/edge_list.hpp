#pragma once

#include "comm/communicator.hpp"
#include "io/read_table.hpp"
#include "io/text/edge_layout.hpp"
#include "io/text/value_reader.hpp"

namespace symnmf::io::text {

/// Every process numbers all the nodes, and keeps its share of the edges. Collective.
FileTable read_edge_list(const Communicator& comm, const Preview& preview, const EdgeLayout& layout,
                         ValueReader& weights, const ReadOptions& options);

}  // namespace symnmf::io::text
