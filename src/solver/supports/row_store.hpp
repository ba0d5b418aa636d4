#pragma once

#include <algorithm>
#include <span>
#include <utility>
#include <vector>

#include "kernels/buffer.hpp"
#include "solver/supports/fetch_soon.hpp"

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

/// Calls `visit(number, row)`, which may change the number.
template <class T, class Visit>
void for_each_queued(RowQueue<T>& queue, const Visit& visit) {
  for (std::size_t head = 0; head < queue.size();) {
    const SparseRow<T> row(queue.data() + head + 1, static_cast<std::size_t>(queue[head].value));
    visit(queue[head].column, row);
    head += 1 + row.size();
  }
}

/// Sparse rows that change, in one pool. A row that grows moves to the pool's end, and a full pool
/// is compacted.
template <class T>
class RowStore {
 public:
  explicit RowStore(Index rows) : rows_(rows), extents_(rows * Index{sizeof(Extent)}) {}

  SparseRow<T> operator[](Index i) const {
    const Extent extent = extents_.as<Extent>()[i];
    return {pool_.as<Nonzero<T>>() + extent.first, static_cast<std::size_t>(extent.length)};
  }
  void prefetch_extent(Index i) const { fetch_soon(extents_.as<Extent>() + i); }
  void prefetch(Index i) const {
    const SparseRow<T> row = (*this)[i];
    fetch_soon(row.data());
    fetch_soon(row.data() + row.size());
  }

  void clear(Index i) { extents_.as<Extent>()[i].length = 0; }
  /// Replaces row i, or queues it for `take` if it has grown. Threads may put different rows.
  void put(std::int32_t i, SparseRow<T> row, RowQueue<T>& grown) {
    const Extent old = extents_.as<Extent>()[i];
    if (row.size() <= old.length) return write(i, old.first, row);
    clear(i);
    enqueue(i, row, grown);
  }
  /// Replaces the queued rows, and empties the queue.
  void take(RowQueue<T>& queue) {
    if (used_ + std::ssize(queue) > capacity_) compact(std::ssize(queue));
    for_each_queued(queue, [&](std::int32_t i, SparseRow<T> row) { append(i, row); });
    queue = RowQueue<T>();
  }

 private:
  struct Extent {
    std::uint64_t first : 40, length : 24;
  };

  void write(Index i, Index first, SparseRow<T> row) {
    std::ranges::copy(row, pool_.as<Nonzero<T>>() + first);
    extents_.as<Extent>()[i] = {static_cast<std::uint64_t>(first), row.size()};
  }
  void append(Index i, SparseRow<T> row) {
    write(i, used_, row);
    used_ += std::ssize(row);
  }

  void compact(Index more) {
    Index live = 0;
    for (Index i = 0; i < rows_; ++i) live += std::ssize((*this)[i]);
    capacity_ = more + live + (live + rows_) / 4;
    const Buffer old = std::exchange(pool_, Buffer(capacity_ * Index{sizeof(Nonzero<T>)}));
    used_ = 0;
    for (Index i = 0; i < rows_; ++i) {
      const Extent extent = extents_.as<Extent>()[i];
      append(i, {old.as<Nonzero<T>>() + extent.first, static_cast<std::size_t>(extent.length)});
    }
  }

  Index rows_;
  Buffer extents_;
  Buffer pool_;
  Index used_ = 0;
  Index capacity_ = 0;
};

}  // namespace symnmf
