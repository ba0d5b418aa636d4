#pragma once

#include <exception>
#include <functional>
#include <memory>
#include <span>
#include <string>
#include <vector>

#include "comm/first_failure.hpp"
#include "comm/partition.hpp"
#include "comm/topology.hpp"
#include "comm/traffic.hpp"
#include "symnmf/types.hpp"

namespace symnmf {

/// The collectives of this project, with 64-bit counts. Elements must be trivially copyable. Copies
/// share one transport and one `Traffic`.
class Communicator {
 public:
  static constexpr Index kDefaultChunkBytes = Index{1} << 30;

  /// Without a transport, this process is alone. Collective. No MPI call moves more than
  /// `chunk_bytes`, since MPI counts in `int`.
  explicit Communicator(std::unique_ptr<Transport> transport = nullptr,
                        Index chunk_bytes = kDefaultChunkBytes,
                        int node_limit = node_limit_of_environment());

  const Topology& topology() const { return state_->topology; }
  const Transport& transport() const { return *topology().all; }  ///< With several processes.
  int process() const { return process_; }
  int processes() const { return processes_; }
  bool is_root() const { return process_ == 0; }
  bool shares_node_with(int other) const {
    return topology().node_of[other] == topology().node_of[process_];
  }
  Index chunk_bytes() const { return chunk_bytes_; }
  Traffic& traffic() const { return state_->traffic; }
  /// Seconds on MPI's clock, which a simulator replaces.
  double now() const;

  /// Runs `work`, which must not communicate. If it throws on any process, all throw the first such
  /// process's message, as an InputError if it was one and as an Error otherwise.
  void agree(const std::function<void()>& work) const;
  void on_root(const std::function<void()>& work) const {
    agree([&] {
      if (is_root()) work();
    });
  }

  /// Runs `work`, which may communicate and may throw at any point. Each collective in it begins
  /// with a roll call: an allreduce of failure flags, which a process that has thrown joins from
  /// its handler. All then throw as in `agree`, except that this process keeps its own exception,
  /// unless that is bad_alloc.
  template <class Work>
  void together(const Work& work) const {
    run_together(std::cref(work));
  }
  /// Within `together`, throws if a process has failed. Returns the bitwise or of all `flags`, of
  /// which the highest bit is reserved.
  unsigned roll_call(unsigned flags = 0) const;

  /// Runs `work` with one roll call before it and none in it. To reach each of its collectives
  /// whatever happens, `work` must put all that can throw or allocate in `attempt`.
  template <class Work>
  void in_lockstep(const Work& work) const {
    if (processes_ == 1) return work();
    const RollCalls before = begin_lockstep();
    work();
    end_lockstep(before);
  }
  /// Within `in_lockstep`: skips `work` after a failure, which is thrown only at its end.
  template <class Work>
  void attempt(const Work& work) const {
    if (processes_ == 1) return work();
    state_->deferred_failure.run(work);
  }

  void barrier() const;
  void sum(std::span<double> values) const;
  void sum(std::span<Index> values) const;
  void max(std::span<double> values) const;
  void bitwise_or(std::span<Index> values) const;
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
    std::vector<T> all(processes_, mine);
    allgather_bytes(all.data(), sizeof(T));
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
  /// The same on the root process, and nothing on the others.
  template <class T>
  std::vector<T> concatenate_on_root(const std::vector<T>& mine) const {
    std::vector<Index> counts(processes_);
    counts[0] = std::ssize(mine);
    return exchange(mine, Partition::from_counts(counts));
  }
  /// The partition in which this process owns `local_rows` rows.
  Partition partition_of(Index local_rows) const {
    return Partition::from_counts(allgather(local_rows));
  }

  /// Sends block p of `outgoing` to process p; returns what arrives, in the senders' order, and
  /// sets `senders` to its blocks. An empty block costs no message.
  template <class T>
  std::vector<T> exchange(const std::vector<T>& outgoing, const Partition& blocks,
                          Partition* senders = nullptr) const {
    const Partition arriving = arriving_blocks(blocks);
    std::vector<T> incoming;
    const auto make_room = [&] { incoming.resize(arriving.rows()); };
    // The roll call of the next collective would tell of a failure as well.
    state_->roll_calls == RollCalls::On ? make_room() : agree(make_room);
    exchange_blocks(outgoing.data(), blocks, incoming.data(), arriving);
    if (senders != nullptr) *senders = arriving;
    return incoming;
  }
  /// What each process will send to this one.
  Partition arriving_blocks(const Partition& outgoing) const;
  /// `exchange` where the sizes are known, for blocks of rows of `width` values.
  template <class T>
  void exchange_blocks(const T* outgoing, const Partition& blocks, T* incoming,
                       const Partition& arriving, Index width = 1) const {
    exchange_bytes(outgoing, blocks, incoming, arriving, width * kSize<T>);
  }
  /// Sends to one process while receiving from another. Both ends must know the sizes. It is no
  /// collective, and so has no roll call.
  template <class T>
  void send_receive(std::span<const T> outgoing, int to, std::span<T> incoming, int from) const {
    send_receive_bytes(std::as_bytes(outgoing), to, std::as_writable_bytes(incoming), from);
  }

 private:
  template <class T>
  static constexpr Index kSize = sizeof(T);

  /// `Failed` lasts from a roll call that told of a failure until `together` ends.
  enum class RollCalls { Off, On, Suspended, Failed };
  struct State {
    State(std::unique_ptr<Transport> transport, int node_limit)
        : topology(std::move(transport), node_limit) {}
    Topology topology;
    Traffic traffic;
    RollCalls roll_calls = RollCalls::Off;
    FirstFailure deferred_failure;  ///< By `attempt`.
    std::exception_ptr failure;     ///< What the roll call told of.
  };

  void run_together(const std::function<void()>& work) const;
  unsigned answer_roll_call(unsigned flags, const std::exception_ptr& own_failure) const;
  /// Nothing may throw or allocate between this and the MPI calls of a collective.
  void begin_collective() const;
  RollCalls begin_lockstep() const;
  void end_lockstep(RollCalls before) const;

  /// Counts `bytes` as sent to each other process.
  Charge charge_for_all(Index bytes) const;
  template <class T>
  void reduce(std::span<T> values, Transport::Reduction reduction) const;
  void sum_along_tree(std::span<double> values) const;
  void broadcast_bytes(void* data, Index bytes, int root) const;
  void allgather_bytes(void* all, int bytes) const;
  void allgather_row_bytes(void* all, const Partition& rows, Index row_bytes) const;
  void allgather_by_doubling(std::byte* all, const Partition& rows, Index row_bytes) const;
  void exchange_bytes(const void* outgoing, const Partition& blocks, void* incoming,
                      const Partition& arriving, Index row_bytes) const;
  void send_receive_bytes(std::span<const std::byte> outgoing, int to,
                          std::span<std::byte> incoming, int from) const;

  std::shared_ptr<State> state_;
  int process_;
  int processes_;
  Index chunk_bytes_;
};

}  // namespace symnmf
