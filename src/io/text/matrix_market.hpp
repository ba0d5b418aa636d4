#pragma once

#include <string>
#include <string_view>

#include "comm/communicator.hpp"
#include "io/read_table.hpp"

namespace symnmf::io::text {

/// Whether the file has a Matrix Market banner, with only comments above it.
bool has_matrix_market_banner(const std::string& path);

/// Every process scans the file, and parses and keeps its share of the values. Collective.
FileTable read_matrix_market(const Communicator& comm, const std::string& path,
                             const ReadOptions& options);

}  // namespace symnmf::io::text
