#include "matrix/ghosts.hpp"

#include <algorithm>

#include "kernels/fetch_soon.hpp"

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

GhostPart split_off_ghosts(SparseRows& rows, Index first_row, Index n) {
  const GhostNumbers numbers(rows.indices, first_row, first_row + rows.rows(), n);
  const Index nonzeros =
      std::ranges::count_if(rows.indices, [&](std::int32_t j) { return !numbers.is_own(j); });
  GhostPart part{numbers.ghosts(), {}};
  part.rows.starts.reserve(rows.starts.size());
  reserve_on_huge_pages(part.rows.indices, nonzeros);
  reserve_on_huge_pages(part.rows.values, nonzeros);
  Index kept = 0;
  for (Index i = 0, e = 0; i < rows.rows(); ++i) {
    for (; e < rows.starts[i + 1]; ++e) {
      const std::int32_t column = rows.indices[e];
      if (numbers.is_own(column)) {
        rows.indices[kept] = static_cast<std::int32_t>(column - first_row);
        rows.values[kept++] = rows.values[e];
      } else {
        part.rows.append(numbers.of(column), rows.values[e]);
      }
    }
    rows.starts[i + 1] = kept;
    part.rows.end_row();
  }
  rows.indices.resize(kept);
  rows.values.resize(kept);
  return part;
}

}  // namespace symnmf
