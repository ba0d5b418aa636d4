#include "matrix/redistribute.hpp"

#include <numeric>
#include <string>

#include "comm/blocks.hpp"
#include "host/resources.hpp"
#include "kernels/fetch_soon.hpp"
#include "matrix/nonzeros.hpp"

namespace symnmf {
namespace {

constexpr double kSparseValueBytes = sizeof(double) + sizeof(std::int32_t);
constexpr const char* kUseMoreNodes = "run on more nodes, or ask for more memory";

/// Calls `trade(to, from)` once for each process as the receiver, and once for each as the sender.
template <class Trade>
void for_each_shift(const Communicator& comm, Trade trade) {
  const int processes = comm.processes();
  for (int shift = 0; shift < processes; ++shift) {
    trade((comm.process() + shift) % processes, (comm.process() + processes - shift) % processes);
  }
}

/// Deals anew an array of `width` values a row: `source` is this process's part under `before`,
/// and `target` becomes its part under `after`.
template <class T>
void deal(const Communicator& comm, const T* source, const Partition& before, T* target,
          const Partition& after, Index width = 1) {
  const int me = comm.process();
  comm.exchange_blocks(source, overlaps(before, me, after), target, overlaps(after, me, before),
                       width);
}

Table repartition_sparse(const Communicator& comm, const Table& table, const Partition& partition) {
  const SparseRows& source = table.sparse();
  std::vector<Index> lengths(source.starts.size());
  std::adjacent_difference(source.starts.begin(), source.starts.end(), lengths.begin());
  std::vector<Index> starts(partition.count(comm.process()) + 1, 0);
  deal<Index>(comm, lengths.data() + 1, table.partition, starts.data() + 1, partition);
  std::partial_sum(starts.begin(), starts.end(), starts.begin());

  const Partition before = comm.partition_of(source.starts.back());
  const Partition after = comm.partition_of(starts.back());
  Table result = allocate_sparse(comm, partition, table.columns, starts.back());
  SparseRows& target = result.sparse();
  target.resize(starts.back());
  target.starts = std::move(starts);
  deal(comm, source.indices.data(), before, target.indices.data(), after);
  deal(comm, source.values.data(), before, target.values.data(), after);
  return result;
}

/// Sends a slab of rows at a time, so that the buffers stay small.
template <class T>
void transpose_dense(const Communicator& comm, const T* source, const Partition& rows, T* target,
                     const Partition& columns) {
  const int me = comm.process();
  const Index width = columns.count(me);
  const Index widest = std::max<Index>(comm.max(width), 1);
  const Index slab = std::max<Index>(16, (Index{1} << 15) / widest);
  std::vector<T> outgoing;
  std::vector<T> incoming;
  comm.agree([&] {
    outgoing.resize(std::min(slab, rows.count(me)) * widest);
    incoming.resize(std::min(slab, rows.rows()) * width);
  });
  for_each_shift(comm, [&](int to, int from) {
    for (Index first = 0; first < std::max(rows.count(me), rows.count(from)); first += slab) {
      const Index sent = std::clamp<Index>(rows.count(me) - first, 0, slab);
      const Index received = std::clamp<Index>(rows.count(from) - first, 0, slab);
      for (Index i = 0; i < sent; ++i) {
        std::copy_n(source + (first + i) * columns.rows() + columns.begin(to), columns.count(to),
                    outgoing.data() + i * columns.count(to));
      }
      comm.send_receive(std::span<const T>(outgoing.data(), sent * columns.count(to)), to,
                        std::span(incoming.data(), received * width), from);
      for (Index j = 0; j < width; ++j) {
        for (Index i = 0; i < received; ++i) {
          target[j * rows.rows() + rows.begin(from) + first + i] = incoming[i * width + j];
        }
      }
    }
  });
}

}  // namespace

Table allocate_dense(const Communicator& comm, const Partition& partition, Index columns,
                     Precision precision) {
  const Index rows = partition.count(comm.process());
  require_memory(
      comm, static_cast<double>(rows) * static_cast<double>(columns * value_bytes(precision)),
      "a dense " + format_shape(partition.rows(), columns) + " matrix",
      "run on more nodes, or use `precision=single`, another `storage` or a knn-* `similarity`");
  Table table{partition, columns, {}};
  comm.agree([&] { table.local = DenseRows(rows, columns, precision); });
  return table;
}

Table allocate_sparse(const Communicator& comm, const Partition& partition, Index columns,
                      Index nonzeros) {
  const Index rows = partition.count(comm.process());
  require_memory(
      comm,
      kSparseValueBytes * static_cast<double>(nonzeros) + static_cast<double>(rows * sizeof(Index)),
      "a sparse " + format_shape(partition.rows(), columns) + " matrix", kUseMoreNodes);
  Table table{partition, columns, SparseRows{}};
  comm.agree([&] {
    table.sparse().starts.reserve(rows + 1);
    table.sparse().reserve(nonzeros);
  });
  return table;
}

Table transpose(const Communicator& comm, const Table& table, const Partition& partition) {
  if (!table.is_dense()) return assemble(mirror_images(comm, table, partition));
  Table result = allocate_dense(comm, partition, table.rows(), table.dense().precision());
  result.dense().visit([&]<class T>(T* target) {
    transpose_dense(comm, table.dense().data<T>(), table.partition, target, partition);
  });
  return result;
}

Table repartition(const Communicator& comm, Table table, const Partition& partition) {
  if (table.partition == partition) return table;
  if (!table.is_dense()) return repartition_sparse(comm, table, partition);
  Table result = allocate_dense(comm, partition, table.columns, table.dense().precision());
  result.dense().visit([&]<class T>(T* target) {
    deal<T>(comm, table.dense().data<T>(), table.partition, target, partition, table.columns);
  });
  return result;
}

Table copy_of(const Communicator& comm, const Table& table) {
  if (!table.is_dense()) {
    Table copy =
        allocate_sparse(comm, table.partition, table.columns, table.sparse().starts.back());
    copy.sparse() = table.sparse();
    return copy;
  }
  Table copy = allocate_dense(comm, table.partition, table.columns, table.dense().precision());
  copy.dense().visit([&]<class T>(T* data) {
    std::copy_n(table.dense().data<T>(), local_rows(table) * table.columns, data);
  });
  return copy;
}

Table select_rows(const Communicator& comm, const Table& table, std::span<const std::int32_t> own) {
  const Partition blocks = comm.partition_of(std::ssize(own));
  if (table.is_dense()) {
    Table some = allocate_dense(comm, blocks, table.columns, table.dense().precision());
    std::vector<double> row(table.columns);
    for (Index k = 0; k < std::ssize(own); ++k) {
      table.dense().read(own[k], 0, row);
      some.dense().write(k, 0, row);
    }
    return some;
  }
  Index nonzeros = 0;
  for (const Index i : own) nonzeros += count_nonzeros(table, i);
  Table some = allocate_sparse(comm, blocks, table.columns, nonzeros);
  for (const Index i : own) {
    for_each_nonzero(table, i, [&](Index j, double value) { some.sparse().append(j, value); });
    some.sparse().end_row();
  }
  return some;
}

Table to_dense(const Communicator& comm, Table table, Precision precision) {
  if (table.is_dense() && table.dense().precision() == precision) return table;
  Table result = allocate_dense(comm, table.partition, table.columns, precision);
  result.dense().visit([&]<class T>(T* data) {
    for (Index i = 0; i < local_rows(table); ++i) {
      T* row = data + i * table.columns;
      for_each_nonzero(table, i, [&](Index j, double value) { row[j] = static_cast<T>(value); });
    }
  });
  return result;
}

Table to_sparse(const Communicator& comm, Table table) {
  if (!table.is_dense()) return table;
  Index nonzeros = 0;
  for (Index i = 0; i < local_rows(table); ++i) nonzeros += count_nonzeros(table, i);
  Table result = allocate_sparse(comm, table.partition, table.columns, nonzeros);
  SparseRows& rows = result.sparse();
  for (Index i = 0; i < local_rows(table); ++i) {
    for_each_nonzero(table, i, [&](Index j, double value) { rows.append(j, value); });
    rows.end_row();
  }
  return result;
}

}  // namespace symnmf
