#pragma once

#include <vector>

#include "matrix/row_block.hpp"

namespace symnmf {

template <class T>
struct Nonzero {
  std::int32_t column;
  T value;
};

/// By ascending column.
template <class T>
using SparseRow = std::vector<Nonzero<T>>;

/// The rows of a sparse X that this process holds, and who else holds its own: everybody under the
/// allgather, and otherwise the processes that have them as ghosts. Held rows are numbered in their
/// order, by their *slot*.
class HeldRows {
 public:
  /// Collective.
  HeldRows(const RowBlock& M, Exchange exchange);

  Index count() const { return holds_all_ ? partition_.rows() : std::ssize(rows_); }
  Index first_own_slot() const { return first_own_slot_; }
  bool holds_all() const { return holds_all_; }
  /// The own rows of M, with slots for columns.
  const SparseRows& M() const { return M_; }

  /// Sends the listed own rows of `rows`, each behind its index and length, and stores those that
  /// arrive. Appends their slots to the list. Collective.
  template <class T>
  void share(std::vector<SparseRow<T>>& rows, std::vector<std::int32_t>& slots) const {
    if (comm_.processes() == 1) return;
    std::vector<std::vector<Nonzero<T>>> messages(holds_all_ ? 1 : comm_.processes());
    for (const std::int32_t slot : slots) {
      const Index i = slot - first_own_slot_;
      const Nonzero<T> head{static_cast<std::int32_t>(partition_.begin(comm_.process()) + i),
                            static_cast<T>(rows[slot].size())};
      for (Index k = holders_.starts[i]; k < holders_.starts[i + 1]; ++k) {
        std::vector<Nonzero<T>>& message = messages[holders_.indices[k]];
        message.push_back(head);
        message.insert(message.end(), rows[slot].begin(), rows[slot].end());
      }
    }
    std::vector<Nonzero<T>> all;
    std::vector<Index> sizes;
    for (const auto& message : messages) {
      all.insert(all.end(), message.begin(), message.end());
      sizes.push_back(std::ssize(message));
    }
    all = holds_all_ ? comm_.concatenate(all) : comm_.exchange(all, Partition::from_counts(sizes));
    for (auto head = all.begin(), end = head; head != all.end(); head = end) {
      end = head + 1 + static_cast<Index>(head->value);
      const std::int32_t slot = slot_of(head->column);
      if (slot >= first_own_slot_ && slot < first_own_slot_ + M_.rows()) continue;
      rows[slot].assign(head + 1, end);
      slots.push_back(slot);
    }
  }

 private:
  std::int32_t slot_of(std::int32_t row) const;

  const Communicator& comm_;
  const Partition& partition_;
  bool holds_all_;
  SparseRows M_;
  std::vector<std::int32_t> rows_;  ///< Of each slot, unless all are held.
  Index first_own_slot_ = 0;
  SparseRows holders_;  ///< For each own row, the messages that it goes into; no values.
};

}  // namespace symnmf
