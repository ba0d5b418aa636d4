#pragma once

// The HDF5 result file. Nothing here communicates: call these on the root process, within
// `Communicator::agree`. To start from an earlier result, use `read_table`, which finds its /X.

#include <optional>
#include <span>
#include <string>
#include <vector>

#include "io/factor_rows.hpp"
#include "symnmf/files.hpp"
#include "symnmf/summary.hpp"

namespace symnmf::io {

/// What is known of all rows, beside X. All but the labels may be empty.
struct RowFacts {
  std::span<const Index> labels;
  std::span<const std::string> ids{};
  std::span<const Index> moved{};
  std::span<const Levels::value_type> levels{};
};

/// Writes atomically. `X` has a row for each label, and stands in for that of `result`. `config` is
/// every effective option, as INI. The attributes `format_version` and `version` are added here.
void write_result(const std::string& path, const Result& result, const FactorRows& X,
                  const RowFacts& rows, const std::string& config, const Summary& summary,
                  const ClusterReport* report = nullptr);

}  // namespace symnmf::io
