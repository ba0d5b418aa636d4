#pragma once

#include <numeric>
#include <vector>

#include "matrix/sparse_parts.hpp"
#include "solver/supports/row_store.hpp"

namespace symnmf {

/// Rows that other processes have sent.
template <class T>
struct Arrivals {
  struct Row {
    std::int32_t slot;
    std::int32_t ghost;  ///< Its number among the ghosts, or −1.
    SparseRow<T> entries;
  };
  RowQueue<T> queue;  ///< What the entries lie in.
  std::vector<Row> rows;
};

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

  /// For a loop that is at `rows[0]`. It fetches M's part of the later rows, and what they need of
  /// `store`. Each address depends on the load before it, so each row ahead is at another stage.
  template <class T>
  void prefetch_ahead(RowList rows, const RowStore<T>& store) const {
    if (rows.size() <= 4) return;
    for (const CompressedRows* part : {&parts_.own, &outside_}) {
      if (part->rows() == 0) continue;
      fetch_soon(part->starts() + rows[4]);
      const Index first = part->starts()[rows[3]];
      const Index length = std::min<Index>(part->starts()[rows[3] + 1] - first, 64);
      fetch_soon(part->indices() + first, 4 * length);
      fetch_soon(part->values<T>() + first, Index{sizeof(T)} * length);
    }
    for_each_neighbor<T>(rows[2], [&](std::int32_t slot, T) { store.prefetch_extent(slot); });
    store.prefetch_extent(slot_of(rows[2]));
    store.prefetch(slot_of(rows[1]));
    for_each_neighbor<T>(rows[1], [&](std::int32_t slot, T) { store.prefetch(slot); });
  }

  /// Sends the listed own rows, which ascend, to all who hold them. Row i is `row_of(i)`.
  /// Collective.
  template <class T, class RowOf>
  Arrivals<T> share(RowList own, const RowOf& row_of) const {
    Arrivals<T> arrived;
    if (comm_.processes() == 1) return arrived;
    arrived.queue = holds_all_ ? gather<T>(own, row_of) : send_to_neighbors<T>(own, row_of);
    Index count = 0;
    for_each_queued(arrived.queue, [&](std::int32_t, SparseRow<T>) { ++count; });
    arrived.rows.reserve(count);
    const std::vector<std::int32_t>& ghosts = parts_.ghosts;
    std::int32_t g = 0;
    for_each_queued(arrived.queue, [&](std::int32_t number, SparseRow<T> row) {
      if (number >= first_row_ && number < first_row_ + parts_.own.rows()) return;
      while (g < std::ssize(ghosts) && ghosts[g] < number) ++g;
      const bool is_ghost = g < std::ssize(ghosts) && ghosts[g] == number;
      arrived.rows.push_back({is_ghost ? slot_of_ghost(g) : number, is_ghost ? g : -1, row});
    });
    return arrived;
  }

 private:
  std::int32_t slot_of_ghost(Index ghost) const;

  template <class T, class RowOf>
  RowQueue<T> gather(RowList own, const RowOf& row_of) const {
    RowQueue<T> queue;
    for (const std::int32_t i : own) enqueue(slot_of(i), row_of(i), queue);
    return comm_.concatenate(queue);
  }

  template <class T, class RowOf>
  RowQueue<T> send_to_neighbors(RowList own, const RowOf& row_of) const {
    // M is symmetric, so a row is a ghost of each process in whose columns it has a nonzero.
    const auto for_each_copy = [&](const auto& visit) {
      if (outside_.rows() == 0) return;
      for (const std::int32_t i : own) {
        for (Index e = outside_.starts()[i], end = 0; e < outside_.starts()[i + 1]; ++e) {
          if (outside_.indices()[e] < end) continue;
          const int holder = slots_.owner(outside_.indices()[e]);
          end = slots_.end(holder);
          visit(holder, static_cast<std::int32_t>(first_row_ + i), row_of(i));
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
