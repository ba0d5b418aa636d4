#pragma once

#include <string>
#include <string_view>

#include "comm/communicator.hpp"
#include "io/read_table.hpp"
#include "io/text/byte_stream.hpp"

namespace symnmf::io::text {

/// Whether the file has a Matrix Market banner, with only comments above it.
bool has_matrix_market_banner(const TextSource& source);

/// Collective.
FileTable read_matrix_market(const Communicator& comm, const TextSource& source,
                             const ReadOptions& options);

}  // namespace symnmf::io::text
