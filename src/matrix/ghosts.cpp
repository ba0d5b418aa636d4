#include "matrix/ghosts.hpp"

#include <algorithm>

namespace symnmf {

GhostNumbers::GhostNumbers(std::span<const std::int32_t> columns, Index first_row, Index end_row,
                           Index n)
    : first_(static_cast<std::int32_t>(first_row)),
      end_(static_cast<std::int32_t>(end_row)),
      touched_(columns, n),
      own_touched_(touched_.place(end_) - touched_.place(first_)) {}

std::vector<std::int32_t> GhostNumbers::ghosts() const {
  std::vector<std::int32_t> ids = touched_.members();
  ids.erase(ids.begin() + touched_.place(first_), ids.begin() + touched_.place(end_));
  ids.shrink_to_fit();
  return ids;
}

Partition blocks_by_owner(const std::vector<std::int32_t>& ghosts, const Partition& rows) {
  std::vector<Index> offsets(rows.processes() + 1);
  for (int p = 0; p <= rows.processes(); ++p) {
    offsets[p] = std::ranges::lower_bound(ghosts, rows.begin(p)) - ghosts.begin();
  }
  return Partition(std::move(offsets));
}

}  // namespace symnmf
