#pragma once

#include <numeric>
#include <vector>

#include "matrix/sparse_parts.hpp"
#include "solver/supports/row_store.hpp"

namespace symnmf {

/// The rows of a sparse X that this process holds: all under the allgather, and otherwise its own
/// and its ghosts. They are numbered in their order, by their *slot*.
class HeldRows {
 public:
  HeldRows(const RowBlock& M, Exchange exchange);

  Index count() const { return slots_.rows(); }
  bool holds_all() const { return holds_all_; }
  /// Of own row i.
  std::int32_t slot_of(Index i) const { return first_own_slot_ + static_cast<std::int32_t>(i); }

  /// Calls `visit(slot, value)` for the nonzeros of own row i of M.
  template <class T, class Visit>
  void for_each_neighbor(Index i, const Visit& visit) const {
    const auto walk = [&](const CompressedRows& part, std::int32_t offset) {
      const std::int32_t* indices = part.indices();
      const T* values = part.values<T>();
      for (Index e = part.starts()[i], end = part.starts()[i + 1]; e < end; ++e)
        visit(offset + indices[e], values[e]);
    };
    walk(parts_.own, first_own_slot_);
    if (outside_.rows() > 0) walk(outside_, 0);
  }

  Index degree(Index i) const {
    const auto length = [i](const CompressedRows& part) {
      return part.rows() > 0 ? part.starts()[i + 1] - part.starts()[i] : 0;
    };
    return length(parts_.own) + length(outside_);
  }

  /// For a loop that is at `rows[0]`: fetches the later rows of M. Each address depends on the load
  /// before it, so each row ahead is at another stage.
  template <class T>
  void prefetch_neighbors(RowList rows) const {
    if (rows.size() <= 4) return;
    for (const CompressedRows* part : {&parts_.own, &outside_}) {
      if (part->rows() == 0) continue;
      fetch_soon(part->starts() + rows[4]);
      const Index first = part->starts()[rows[3]];
      const Index length = std::min<Index>(part->starts()[rows[3] + 1] - first, 64);
      fetch_soon(part->indices() + first, 4 * length);
      fetch_soon(part->values<T>() + first, Index{sizeof(T)} * length);
    }
  }
  /// The same, and then what those rows need of `store`.
  template <class T>
  void prefetch_ahead(RowList rows, const RowStore<T>& store) const {
    prefetch_neighbors<T>(rows);
    if (rows.size() <= 2) return;
    for_each_neighbor<T>(rows[2], [&](std::int32_t slot, T) { store.prefetch_extent(slot); });
    store.prefetch_extent(slot_of(rows[2]));
    store.prefetch(slot_of(rows[1]));
    for_each_neighbor<T>(rows[1], [&](std::int32_t slot, T) { store.prefetch(slot); });
  }

  /// Sends the own rows in the listed slots, which ascend, to all who hold them. Stores those that
  /// arrive, and appends their slots to the list. Collective.
  template <class T>
  void share(RowStore<T>& rows, std::vector<std::int32_t>& slots) const {
    if (comm_.processes() == 1) return;
    RowQueue<T> arrived = holds_all_ ? gather(rows, slots) : send_to_neighbors(rows, slots);
    if (holds_all_) slots.clear();  // The own rows come back with the others.
    auto ghost = parts_.ghosts.begin();
    for_each_queued(arrived, [&](std::int32_t& number, SparseRow<T>) {
      if (!holds_all_) {
        ghost = std::find(ghost, parts_.ghosts.end(), number);
        number = slot_of_ghost(ghost - parts_.ghosts.begin());
      }
      slots.push_back(number);
    });
    rows.take(arrived);
  }

 private:
  std::int32_t slot_of_ghost(Index ghost) const;

  template <class T>
  RowQueue<T> gather(const RowStore<T>& rows, RowList slots) const {
    RowQueue<T> queue;
    for (const std::int32_t slot : slots) enqueue(slot, rows[slot], queue);
    return comm_.concatenate(queue);
  }

  template <class T>
  RowQueue<T> send_to_neighbors(const RowStore<T>& rows, RowList slots) const {
    // M is symmetric, so a row is a ghost of each process in whose columns it has a nonzero.
    const auto for_each_copy = [&](const auto& visit) {
      if (outside_.rows() == 0) return;
      for (const std::int32_t slot : slots) {
        const Index i = slot - first_own_slot_;
        for (Index e = outside_.starts()[i], end = 0; e < outside_.starts()[i + 1]; ++e) {
          if (outside_.indices()[e] < end) continue;
          const int holder = slots_.owner(outside_.indices()[e]);
          end = slots_.end(holder);
          visit(holder, static_cast<std::int32_t>(first_row_ + i), rows[slot]);
        }
      }
    };
    std::vector<Index> next(comm_.processes());
    for_each_copy([&](int p, std::int32_t, SparseRow<T> row) { next[p] += 1 + std::ssize(row); });
    const Partition blocks = Partition::from_counts(next);
    std::exclusive_scan(next.begin(), next.end(), next.begin(), Index{0});
    RowQueue<T> queue(blocks.rows());
    for_each_copy([&](int p, std::int32_t number, SparseRow<T> row) {
      queue[next[p]++] = {number, static_cast<T>(row.size())};
      for (const Nonzero<T> entry : row) queue[next[p]++] = entry;
    });
    return comm_.exchange(queue, blocks);
  }

  const Communicator& comm_;
  const SparseParts& parts_;
  Index first_row_;
  bool holds_all_;
  Partition slots_;  ///< By their owners.
  std::int32_t first_own_slot_ = 0;
  CompressedRows outside_;  ///< The own rows of M in the ghosts' columns, which are slots here.
};

}  // namespace symnmf
