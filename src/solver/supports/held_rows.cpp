#include "solver/supports/held_rows.hpp"

#include <algorithm>
#include <numeric>

namespace symnmf {

HeldRows::HeldRows(const RowBlock& M, Exchange exchange)
    : comm_(M.comm()),
      partition_(M.facts().partition),
      holds_all_(exchange == Exchange::Allgather || comm_.processes() == 1),
      M_(M.own_rows(std::vector<bool>(M.local_rows(), true))),
      first_own_slot_(M.first_row()) {
  // M is symmetric, so a row is a ghost of each process in whose columns it has a nonzero.
  for (Index i = 0; i < M_.rows(); ++i) {
    if (holds_all_) holders_.indices.push_back(0);
    for (Index e = M_.starts[i], end = 0; e < M_.starts[i + 1] && !holds_all_; ++e) {
      if (M_.indices[e] < end) continue;
      const int owner = partition_.owner(M_.indices[e]);
      end = partition_.end(owner);
      if (owner != comm_.process()) holders_.indices.push_back(owner);
    }
    holders_.starts.push_back(std::ssize(holders_.indices));
  }
  if (holds_all_) return;

  rows_.resize(M.local_rows());
  std::iota(rows_.begin(), rows_.end(), M.first_row());
  std::ranges::copy_if(M_.indices, std::back_inserter(rows_), [&](Index j) {
    return j < M.first_row() || j >= M.first_row() + M.local_rows();
  });
  std::ranges::sort(rows_);
  rows_.erase(std::unique(rows_.begin(), rows_.end()), rows_.end());
  first_own_slot_ = slot_of(static_cast<std::int32_t>(M.first_row()));
  for (std::int32_t& column : M_.indices) column = slot_of(column);
}

std::int32_t HeldRows::slot_of(std::int32_t row) const {
  return holds_all_
             ? row
             : static_cast<std::int32_t>(std::ranges::lower_bound(rows_, row) - rows_.begin());
}

}  // namespace symnmf
