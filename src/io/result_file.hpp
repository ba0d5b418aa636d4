#pragma once

// The HDF5 result file. To start from an earlier result, use `read_table`, which finds its /X.

#include <string>

#include "io/result_rows.hpp"
#include "symnmf/files.hpp"
#include "symnmf/summary.hpp"

namespace symnmf::io {

/// Writes atomically. `rows` stand in for the X of `result`. `config` is every effective option, as
/// INI. The attributes `format_version` and `version` are added here. Collective.
void write_result(const Communicator& comm, const std::string& path, const Result& result,
                  const ResultRows& rows, const std::string& config, const Summary& summary,
                  const ClusterReport* report = nullptr);

}  // namespace symnmf::io
