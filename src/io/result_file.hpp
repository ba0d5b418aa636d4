#pragma once

// The HDF5 result file. Nothing here communicates: call these on the root process, within
// `Communicator::agree`. To start from an earlier result, use `read_table`, which finds its /X.

#include <optional>
#include <span>
#include <string>
#include <vector>

#include "comm/row_stream.hpp"
#include "symnmf/files.hpp"
#include "symnmf/summary.hpp"

namespace symnmf::io {

/// Writes atomically. `X` has a row for each label, and stands in for that of `result`. `ids` may
/// be empty, and `config` is every effective option, as INI. The attributes `format_version` and
/// `version` are added here.
void write_result(const std::string& path, const Result& result, const RowStream& X,
                  std::span<const Index> labels, std::span<const std::string> ids,
                  const std::string& config, const Summary& summary);

}  // namespace symnmf::io
