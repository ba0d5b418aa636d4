#pragma once

// Synthetic problems. Each matrix depends on its options alone, not on the number of processes.

#include <cstdint>
#include <optional>
#include <vector>

#include "comm/communicator.hpp"
#include "matrix/table.hpp"
#include "symnmf/build.hpp"

namespace symnmf {

struct Generated {
  Table table;                ///< An exactly symmetric M.
  std::vector<Index> labels;  ///< Planted: the clusters of this process's rows.
  GenerateOptions options;    ///< With every field set that applies.
};

/// Collective; throws InputError on every process.
Generated generate(const Communicator& comm, GenerateOptions options);

}  // namespace symnmf
