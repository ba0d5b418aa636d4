#pragma once

#include "comm/communicator.hpp"
#include "io/read_table.hpp"
#include "io/text/edge_layout.hpp"
#include "io/text/record_index.hpp"
#include "io/text/value_reader.hpp"

namespace symnmf::io::text {

/// There is one reader of `weights` for each thread. Collective.
FileTable read_edge_list(const Communicator& comm, const Preview& preview, const RecordIndex& index,
                         const EdgeLayout& layout, std::span<ValueReader> weights,
                         const ReadOptions& options);

}  // namespace symnmf::io::text
