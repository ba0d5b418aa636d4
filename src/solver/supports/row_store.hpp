#pragma once

#include <algorithm>
#include <span>
#include <utility>
#include <vector>

#include "kernels/buffer.hpp"
#include "kernels/fetch_soon.hpp"

namespace symnmf {

template <class T>
struct Nonzero {
  std::int32_t column;
  T value;
};

/// By ascending column.
template <class T>
using SparseRow = std::span<const Nonzero<T>>;

/// Rows one after another, each behind a head that has its number for a column and its length for a
/// value.
template <class T>
using RowQueue = std::vector<Nonzero<T>>;

template <class T>
void enqueue(std::int32_t number, SparseRow<T> row, RowQueue<T>& queue) {
  queue.push_back({number, static_cast<T>(row.size())});
  queue.insert(queue.end(), row.begin(), row.end());
}

/// Calls `visit(number, row)`.
template <class T, class Visit>
void for_each_queued(const RowQueue<T>& queue, const Visit& visit) {
  for (std::size_t head = 0; head < queue.size();) {
    const SparseRow<T> row(queue.data() + head + 1, static_cast<std::size_t>(queue[head].value));
    visit(queue[head].column, row);
    head += 1 + row.size();
  }
}

/// Sparse rows that change, in a few large pools. A row that grows moves to its pool's end, and a
/// full pool is compacted.
template <class T>
class RowStore {
 public:
  explicit RowStore(Index rows)
      : rows_(rows), extents_(rows * Index{sizeof(Extent)}), pools_((rows >> kPoolBits) + 1) {}

  SparseRow<T> operator[](Index i) const { return row_in(pools_[i >> kPoolBits], i); }
  void prefetch_extent(Index i) const { fetch_soon(extents_.as<Extent>() + i); }
  void prefetch(Index i) const {
    const SparseRow<T> row = (*this)[i];
    fetch_soon(row.data());
    fetch_soon(row.data() + row.size());
  }

  /// Replaces row i, or queues it for `take` if it has grown. Threads may put different rows.
  void put(std::int32_t i, SparseRow<T> row, RowQueue<T>& grown) {
    Extent& extent = extents_.as<Extent>()[i];
    if (row.size() <= extent.length) return write(i, extent.first, row);
    extent.length = 0;
    enqueue(i, row, grown);
  }
  void take(const RowQueue<T>& grown) {
    for_each_queued(grown, [&](std::int32_t i, SparseRow<T> row) { set(i, row); });
  }
  /// For one thread.
  void set(Index i, SparseRow<T> row) {
    const Pool& pool = pools_[i >> kPoolBits];
    if (pool.used + std::ssize(row) > pool.capacity) compact(i >> kPoolBits, std::ssize(row));
    append(i, row);
  }

 private:
  /// A pool has 2¹⁸ rows, so compacting one takes little memory beside them all.
  static constexpr int kPoolBits = 18;

  struct Extent {
    std::uint64_t first : 40, length : 24;
  };
  struct Pool {
    Buffer entries;
    Index used = 0;
    Index capacity = 0;
  };

  SparseRow<T> row_in(const Pool& pool, Index i) const {
    const Extent extent = extents_.as<Extent>()[i];
    return {pool.entries.template as<Nonzero<T>>() + extent.first,
            static_cast<std::size_t>(extent.length)};
  }
  void write(Index i, Index first, SparseRow<T> row) {
    Nonzero<T>* to = pools_[i >> kPoolBits].entries.template as<Nonzero<T>>() + first;
    for (const Nonzero<T> entry : row) *to++ = entry;
    extents_.as<Extent>()[i] = {static_cast<std::uint64_t>(first), row.size()};
  }
  void append(Index i, SparseRow<T> row) {
    Index& used = pools_[i >> kPoolBits].used;
    write(i, used, row);
    used += std::ssize(row);
  }

  void compact(Index number, Index more) {
    const Index first = number << kPoolBits;
    const Index end = std::min(rows_, (number + 1) << kPoolBits);
    Index live = 0;
    for (Index i = first; i < end; ++i) live += std::ssize((*this)[i]);
    const Index capacity = more + live + live / 4 + (end - first) / 2;
    const Pool old =
        std::exchange(pools_[number], {Buffer(capacity * Index{sizeof(Nonzero<T>)}), 0, capacity});
    for (Index i = first; i < end; ++i) append(i, row_in(old, i));
  }

  Index rows_;
  Buffer extents_;
  std::vector<Pool> pools_;
};

}  // namespace symnmf
