#include "matrix/row_pairs.hpp"

#include <fmt/core.h>

#include <numeric>
#include <utility>

#include "host/resources.hpp"
#include "kernels/dots.hpp"
#include "kernels/random.hpp"
#include "kernels/threads.hpp"
#include "matrix/nonzeros.hpp"

namespace symnmf {
namespace {

/// Rows that one process owns.
struct Range {
  int owner;
  Index first;
  Index rows;
};

Index chunk_rows(const Table& A) {
  // Each sparse chunk costs a pass over the local rows, so their number is bounded.
  if (!A.is_dense()) return std::max<Index>(4096, A.rows() / 64);
  return std::clamp<Index>((Index{1} << 22) / std::max<Index>(A.columns, 1), 32, 960);
}

std::vector<Range> chunk_ranges(const Table& A, Index rows, ChunkOrder order) {
  std::vector<Range> ranges;
  for (int p = 0; p < A.partition.processes(); ++p) {
    for (Index first = A.partition.begin(p); first < A.partition.end(p); first += rows) {
      ranges.push_back({p, first, std::min(rows, A.partition.end(p) - first)});
    }
  }
  if (order == ChunkOrder::Scattered) {
    std::ranges::sort(ranges, {}, [](const Range& range) { return Random(0).bits(range.first); });
  }
  return ranges;
}

DenseRows broadcast_rows(const Communicator& comm, const DenseRows& mine, Index first,
                         const Range& range) {
  DenseRows rows;
  comm.agree([&] { rows = DenseRows(range.rows, mine.columns(), mine.precision()); });
  rows.visit([&]<class T>(T* data) {
    const std::span<T> values(data, range.rows * mine.columns());
    if (comm.process() == range.owner) {
      std::copy_n(mine.data<T>() + first * mine.columns(), values.size(), data);
    }
    comm.broadcast(values, range.owner);
  });
  return rows;
}

SparseRows broadcast_rows(const Communicator& comm, const SparseRows& mine, Index first,
                          const Range& range) {
  const bool is_mine = comm.process() == range.owner;
  SparseRows rows;
  rows.starts.resize(range.rows + 1);
  for (Index i = 0; is_mine && i <= range.rows; ++i) {
    rows.starts[i] = mine.starts[first + i] - mine.starts[first];
  }
  comm.broadcast(std::span(rows.starts), range.owner);
  comm.agree([&] { rows.resize(rows.starts.back()); });
  if (is_mine) {
    std::copy_n(mine.indices.begin() + mine.starts[first], rows.starts.back(),
                rows.indices.begin());
    std::copy_n(mine.values.begin() + mine.starts[first], rows.starts.back(), rows.values.begin());
  }
  comm.broadcast(std::span(rows.indices), range.owner);
  comm.broadcast(std::span(rows.values), range.owner);
  return rows;
}

std::vector<std::int32_t> all_partners(const Chunk& chunk) {
  std::vector<std::int32_t> partners(chunk.rows());
  std::iota(partners.begin(), partners.end(), 0);
  return partners;
}

void dense_dots(const Table& A, const Chunk& chunk, int threads,
                const std::function<void(const Dots&)>& visit) {
  PackedRows<double> packed(chunk.rows(), A.columns);
  for (Index j = 0; j < chunk.rows(); ++j) {
    for_each_nonzero(chunk.table, j, [&](Index k, double value) { packed.at(j, k) = value; });
  }
  const std::vector<std::int32_t> partners = all_partners(chunk);
  for_each_row_block(A, threads, [&](Index begin, Index end) {
    std::vector<double> block((end - begin) * A.columns);
    std::vector<double> dots((end - begin) * packed.rows(), 0);
    A.dense().read(begin, 0, block);
    add_dots(block.data(), end - begin, packed, dots.data());
    for (Index i = begin; i < end; ++i) {
      visit({i, partners, std::span(dots).subspan((i - begin) * packed.rows(), chunk.rows())});
    }
  });
}

/// The transpose of a sparse chunk: for each column, the rows that have it.
SparseRows inverted_index(const Table& table) {
  const SparseRows& rows = table.sparse();
  SparseRows index{std::vector<Index>(table.columns + 2, 0), rows.indices, rows.values};
  for (const Index column : rows.indices) ++index.starts[column + 2];
  std::partial_sum(index.starts.begin(), index.starts.end(), index.starts.begin());
  for (Index j = 0; j < rows.rows(); ++j) {
    for_each_nonzero(table, j, [&](Index column, double value) {
      const Index slot = index.starts[column + 1]++;
      index.indices[slot] = static_cast<std::int32_t>(j);
      index.values[slot] = value;
    });
  }
  index.starts.pop_back();
  return index;
}

/// Adds the products of row i with the indexed rows to `sums`; returns the multiplications.
Index accumulate(const Table& A, Index i, const SparseRows& index, std::vector<double>& sums) {
  Index multiplications = 0;
  for_each_nonzero(A, i, [&](Index column, double value) {
    for (Index k = index.starts[column]; k < index.starts[column + 1]; ++k) {
      sums[index.indices[k]] += value * index.values[k];
    }
    multiplications += index.starts[column + 1] - index.starts[column];
  });
  return multiplications;
}

/// Moves the few nonzero sums of row i to `row`, without a scan of them all.
void collect(const Table& A, Index i, const SparseRows& index, std::vector<double>& sums,
             SparseRows& row) {
  row.indices.clear();
  row.values.clear();
  for_each_nonzero(A, i, [&](Index column, double) {
    row.indices.insert(row.indices.end(), index.indices.begin() + index.starts[column],
                       index.indices.begin() + index.starts[column + 1]);
  });
  std::ranges::sort(row.indices);
  row.indices.erase(std::unique(row.indices.begin(), row.indices.end()), row.indices.end());
  for (const Index j : row.indices) row.values.push_back(std::exchange(sums[j], 0));
}

void sparse_dots(const Table& A, const Chunk& chunk, Partners wanted, int threads,
                 const std::function<void(const Dots&)>& visit) {
  constexpr Index kScansPerSortedIndex = 32;
  const SparseRows index = inverted_index(chunk.table);
  const std::vector<std::int32_t> partners = all_partners(chunk);
  for_each_row_block(A, threads, [&](Index begin, Index end) {
    std::vector<double> sums(chunk.rows(), 0);
    SparseRows few;
    for (Index i = begin; i < end; ++i) {
      const Index multiplications = accumulate(A, i, index, sums);
      if (wanted == Partners::All || multiplications * kScansPerSortedIndex > chunk.rows()) {
        visit({i, partners, sums});
        std::ranges::fill(sums, 0);
      } else if (multiplications > 0) {
        collect(A, i, index, sums, few);
        visit({i, few.indices, few.values});
      }
    }
  });
}

}  // namespace

void for_each_chunk(const Communicator& comm, const Table& A, const Pass& pass, ChunkOrder order,
                    const std::function<void(const Chunk&)>& work) {
  const Index rows = pass.chunk_rows > 0 ? pass.chunk_rows : chunk_rows(A);
  const Index values_per_column = A.is_dense() ? 3 * std::min(rows, A.rows()) : 1;
  require_memory(comm, static_cast<double>(A.columns * values_per_column * sizeof(double)),
                 fmt::format("comparing samples of {} features", A.columns),
                 "if the samples are the columns, add `transpose`");
  Index done = 0;
  for (const Range& range : chunk_ranges(A, rows, order)) {
    Chunk chunk{range.first, {Partition({0, range.rows}), A.columns, {}}};
    const Index first = range.first - A.partition.begin(range.owner);
    std::visit(
        [&](const auto& mine) { chunk.table.local = broadcast_rows(comm, mine, first, range); },
        A.local);
    done += range.rows;
    comm.agree([&] {
      if (local_rows(A) > 0) work(chunk);
      if (comm.is_root() && pass.on_progress) {
        pass.on_progress(static_cast<double>(done) / static_cast<double>(A.rows()));
      }
    });
  }
}

void for_each_row_block(const Table& A, int threads,
                        const std::function<void(Index, Index)>& work) {
  const ThreadLimit limit(threads);
  const Index block = A.is_dense() ? kDotsBlockRows : local_rows(A);
  in_parallel(local_rows(A), 64 * chunk_rows(A), [&](Index begin, Index end) {
    for (; begin < end; begin += block) work(begin, std::min(begin + block, end));
  });
}

void for_each_dots(const Table& A, const Chunk& chunk, Partners partners, int threads,
                   const std::function<void(const Dots&)>& visit) {
  if (A.is_dense()) {
    dense_dots(A, chunk, threads, visit);
  } else {
    sparse_dots(A, chunk, partners, threads, visit);
  }
}

void for_each_gram_run(const Communicator& comm, const Table& A, const Pass& pass,
                       const std::function<void(Index, const Dots&)>& visit) {
  for_each_chunk(comm, A, pass, ChunkOrder::Ascending, [&](const Chunk& chunk) {
    for_each_dots(A, chunk, Partners::Overlapping, pass.threads,
                  [&](const Dots& dots) { visit(chunk.first, dots); });
  });
}

}  // namespace symnmf
