#pragma once

#include "comm/communicator.hpp"
#include "io/read_table.hpp"
#include "io/text/edge_layout.hpp"

namespace symnmf::io::text {

/// Every process numbers all the nodes, and keeps its share of the edges. A repeated edge counts
/// once if it has no weight; weights add up. Collective.
FileTable read_edge_list(const Communicator& comm, const Preview& preview, const EdgeLayout& layout,
                         const ReadOptions& options);

}  // namespace symnmf::io::text
