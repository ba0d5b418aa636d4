#pragma once

#include <vector>

#include "comm/partition.hpp"
#include "kernels/random.hpp"
#include "kernels/row_array.hpp"

namespace symnmf {

/// A random deal of all rows to the K rounds of a sweep. Each run of K bundles, or of K rows, is
/// dealt one to a round, so all processes have equal shares. The deal depends only on n, K and the
/// generator, not on the processes.
class Rounds {
 public:
  Rounds() = default;
  Rounds(const Partition& partition, int process, int count, Random random);

  int count() const { return static_cast<int>(own_rows_.size()); }
  /// This process's rows in a round, ascending and counted from its first row.
  RowList own_rows(int round) const { return own_rows_[round]; }

 private:
  std::vector<std::vector<std::int32_t>> own_rows_;
};

}  // namespace symnmf
