#pragma once

#include <mpi.h>

#include <functional>
#include <memory>
#include <span>
#include <string>
#include <vector>

#include "comm/partition.hpp"
#include "symnmf/types.hpp"

namespace symnmf {

/// The collectives of this project, with 64-bit counts, on a communicator that the caller owns.
/// Elements must be trivially copyable. Copies share one `Traffic`.
class Communicator {
 public:
  /// This process's time in collectives, and its payload times the number of receivers.
  struct Traffic {
    double seconds = 0;
    Index bytes_sent = 0;
  };
  static constexpr Index kDefaultChunkBytes = Index{1} << 30;

  /// No MPI call moves more than `chunk_bytes`, since MPI counts in `int`.
  explicit Communicator(MPI_Comm comm, Index chunk_bytes = kDefaultChunkBytes);

  MPI_Comm handle() const { return comm_; }
  int process() const { return process_; }
  int processes() const { return processes_; }
  bool is_root() const { return process_ == 0; }
  Index chunk_bytes() const { return chunk_bytes_; }
  const Traffic& traffic() const { return *traffic_; }
  /// Seconds on MPI's clock, which a simulator replaces.
  static double now();

  /// Runs `work`, which must not communicate. If it throws on any process, all throw the first such
  /// process's message, as an InputError if it was one and as an Error otherwise.
  void agree(const std::function<void()>& work) const;

  void barrier() const;
  void sum(std::span<double> values) const;
  void sum(std::span<Index> values) const;
  void max(std::span<double> values) const;
  /// Sums the first `sums` values and takes the largest of each other one, in a single message.
  void sum_and_max(std::span<double> values, Index sums) const;
  double sum(double value) const;
  Index sum(Index value) const;
  double max(double value) const;
  Index max(Index value) const;
  double min(double value) const { return -max(-value); }
  Index min(Index value) const { return -max(-value); }
  bool any(bool value) const { return max(Index{value}) != 0; }

  template <class T>
  void broadcast(std::span<T> values, int root = 0) const {
    broadcast_bytes(values.data(), std::ssize(values) * kSize<T>, root);
  }
  /// Resizes a string or a vector to the root's, and fills it.
  template <class Container>
  requires requires(Container c) { c.resize(0); }
  void broadcast(Container& values, int root = 0) const {
    Index size = std::ssize(values);
    broadcast(std::span(&size, 1), root);
    values.resize(size);
    broadcast(std::span(values), root);
  }

  /// One value from each process.
  template <class T>
  std::vector<T> allgather(const T& mine) const {
    std::vector<T> all(processes_);
    allgather_bytes(&mine, all.data(), sizeof(T));
    return all;
  }
  /// Completes `all`, a row-major array of `width` columns in which each process has its own rows.
  template <class T>
  void allgather_rows(T* all, const Partition& rows, Index width = 1) const {
    allgather_row_bytes(all, rows, width * kSize<T>);
  }
  /// Every process's values, one list after another.
  template <class T>
  std::vector<T> concatenate(const std::vector<T>& mine) const {
    const Partition parts = partition_of(std::ssize(mine));
    std::vector<T> all(parts.rows());
    std::copy(mine.begin(), mine.end(), all.begin() + parts.begin(process_));
    allgather_rows(all.data(), parts);
    return all;
  }
  /// The partition in which this process owns `local_rows` rows.
  Partition partition_of(Index local_rows) const {
    return Partition::from_counts(allgather(local_rows));
  }

  /// Sends block p of `outgoing` to process p; returns what arrives, in the senders' order.
  template <class T>
  std::vector<T> exchange(const std::vector<T>& outgoing, const Partition& blocks) const {
    const Partition arriving = arriving_blocks(blocks);
    std::vector<T> incoming;
    agree([&] { incoming.resize(arriving.rows()); });
    for (int shift = 0; shift < processes_; ++shift) {
      const int to = (process_ + shift) % processes_;
      const int from = (process_ + processes_ - shift) % processes_;
      send_receive(std::span(outgoing).subspan(blocks.begin(to), blocks.count(to)), to,
                   std::span(incoming).subspan(arriving.begin(from), arriving.count(from)), from);
    }
    return incoming;
  }
  /// Sends to one process while receiving from another. Both ends must know the sizes.
  template <class T>
  void send_receive(std::span<const T> outgoing, int to, std::span<T> incoming, int from) const {
    send_receive_bytes(std::as_bytes(outgoing), to, std::as_writable_bytes(incoming), from);
  }

 private:
  template <class T>
  static constexpr Index kSize = sizeof(T);

  template <class T>
  void reduce(std::span<T> values, MPI_Datatype type, MPI_Op operation) const;
  void broadcast_bytes(void* data, Index bytes, int root) const;
  void allgather_bytes(const void* mine, void* all, int bytes) const;
  void allgather_row_bytes(void* all, const Partition& rows, Index row_bytes) const;
  void send_receive_bytes(std::span<const std::byte> outgoing, int to,
                          std::span<std::byte> incoming, int from) const;
  Partition arriving_blocks(const Partition& outgoing) const;

  MPI_Comm comm_;
  int process_ = 0;
  int processes_ = 1;
  Index chunk_bytes_;
  std::shared_ptr<Traffic> traffic_ = std::make_shared<Traffic>();
};

}  // namespace symnmf
