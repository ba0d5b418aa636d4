#include "solver/supports/held_rows.hpp"

#include "matrix/ghosts.hpp"

namespace symnmf {

HeldRows::HeldRows(const RowBlock& M, Exchange exchange)
    : comm_(M.comm()),
      parts_(sparse_parts(M)),
      first_row_(M.first_row()),
      holds_all_(exchange == Exchange::Allgather || comm_.processes() == 1),
      slots_(M.facts().partition) {
  const std::vector<std::int32_t>& ghosts = parts_.ghosts;
  if (!holds_all_) {
    std::vector<Index> counts = blocks_by_owner(ghosts, slots_).counts();
    counts[comm_.process()] = M.local_rows();
    slots_ = Partition::from_counts(counts);
  }
  first_own_slot_ = static_cast<std::int32_t>(slots_.begin(comm_.process()));
  if (ghosts.empty()) return;
  std::vector<std::int32_t> slots(ghosts.size());
  for (Index g = 0; g < std::ssize(ghosts); ++g) slots[g] = slot_of_ghost(g);
  outside_ = parts_.by_ghost.transposed();
  outside_.renumber_columns(slots, count());
}

std::int32_t HeldRows::slot_of_ghost(Index ghost) const {
  if (holds_all_) return parts_.ghosts[ghost];
  return static_cast<std::int32_t>(ghost < first_own_slot_ ? ghost : ghost + parts_.own.rows());
}

}  // namespace symnmf
