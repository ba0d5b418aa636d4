#pragma once

#include <optional>

#include "matrix/name_list.hpp"
#include "matrix/table.hpp"
#include "symnmf/cluster.hpp"

namespace symnmf::io {

/// This process's block of the rows of a result. Lists other than the labels may be missing.
struct ResultRows {
  Index first = 0;
  Index columns = 0;
  std::span<const Index> labels{};
  std::span<const double> dense{};
  std::optional<SparseRows> sparse{};  ///< In place of `dense`.
  NameList ids{};
  std::span<const Index> moved{};
  std::vector<std::span<const std::int32_t>> levels{};

  Index size() const { return std::ssize(labels); }
};

}  // namespace symnmf::io
