#pragma once

#include <vector>

#include "matrix/id_set.hpp"
#include "matrix/table.hpp"

namespace symnmf {

/// Numbers those of a block's columns, below n, that lie outside its own rows, in ascending order.
/// They are its ghosts: the rows of X that it needs from other processes.
class GhostNumbers {
 public:
  GhostNumbers(std::span<const std::int32_t> columns, Index first_row, Index end_row, Index n);

  // Which columns are own is unpredictable, so these have no branch.
  bool is_own(std::int32_t column) const { return (column >= first_) & (column < end_); }
  std::int32_t of(std::int32_t ghost) const {
    return touched_.place(ghost) - (own_touched_ & -std::int32_t{ghost >= end_});
  }
  /// The own columns come first, from 0, and then the ghosts.
  std::int32_t slot_of(std::int32_t column) const {
    const std::int32_t own = -std::int32_t{is_own(column)};
    return ((column - first_) & own) | ((end_ - first_ + of(column)) & ~own);
  }
  std::vector<std::int32_t> ghosts() const;

 private:
  std::int32_t first_, end_;
  IdSet touched_;
  std::int32_t own_touched_;
};

/// Which of the ascending `ghosts` each process owns.
Partition blocks_by_owner(const std::vector<std::int32_t>& ghosts, const Partition& rows);

}  // namespace symnmf
