#include "comm/communicator.hpp"

#include <algorithm>
#include <chrono>

#include "comm/messages.hpp"

namespace symnmf {
namespace {

using enum Transport::Reduction;

/// Sums of these lengths take a tree. Shorter ones are bound by latency, and MPI's allreduce has
/// half the steps; longer ones by bandwidth, and it shares out the work.
constexpr Index kShortestTreeSum = 32;
constexpr Index kLongestTreeSum = Index{1} << 15;
constexpr int kFewestProcessesForTree = 5;
/// Up to this mean size of a block, the P − 1 steps of MPI's ring cost more than its bytes.
constexpr Index kLongestDoubledBlock = Index{4} << 10;
/// An exchange has at most this many messages under way from each process. P² at once would crowd
/// the links, and the buffers of those who aren't ready for them.
constexpr int kMessagesInFlight = 8;

/// Each element carries its own operation, since MPI may cut a reduction anywhere.
struct TaggedValue {
  double value;
  double is_max;
};

}  // namespace

Communicator::Communicator(std::unique_ptr<Transport> transport, Index chunk_bytes, int node_limit)
    : state_(std::make_shared<State>(std::move(transport), node_limit)),
      process_(topology().process),
      processes_(topology().processes),
      chunk_bytes_(chunk_bytes) {
  if (processes_ > 1) traffic().clock = topology().all.get();
}

double Communicator::now() const {
  if (topology().all != nullptr) return transport().now();
  return std::chrono::duration<double>(std::chrono::steady_clock::now().time_since_epoch()).count();
}

Charge Communicator::charge_for_all(Index bytes) const {
  return Charge(traffic(), bytes * (processes_ - 1), bytes * (std::ssize(topology().leaders) - 1));
}

void Communicator::barrier() const {
  if (processes_ == 1) return;
  begin_collective();
  const Charge charge(traffic());
  transport().barrier();
}

template <class T>
void Communicator::reduce(std::span<T> values, Transport::Reduction reduction) const {
  if (processes_ == 1) return;
  begin_collective();
  // A reduction and a broadcast move the payload 2(P − 1) times in all.
  const Index size = std::ssize(values);
  const Charge charge = charge_for_all(is_root() ? 2 * size * kSize<T> : 0);
  const Index chunk = std::max<Index>(chunk_bytes_ / kSize<T>, 1);
  for (Index done = 0; done < size; done += chunk) {
    transport().allreduce(&values[done], static_cast<int>(std::min(chunk, size - done)), reduction);
  }
}

/// A reduction and a broadcast go along trees, so a node's link carries a few messages. In an
/// allreduce it carries some for each of the node's processes.
void Communicator::sum_along_tree(std::span<double> values) const {
  begin_collective();
  const Charge charge = charge_for_all(is_root() ? 2 * std::ssize(values) * kSize<double> : 0);
  transport().sum_on_root(values);
  transport().broadcast(std::as_writable_bytes(values), 0);
}

void Communicator::sum(std::span<double> values) const {
  const Index size = std::ssize(values);
  if (processes_ >= kFewestProcessesForTree && size >= kShortestTreeSum &&
      size <= kLongestTreeSum) {
    return sum_along_tree(values);
  }
  reduce(values, SumDoubles);
}

void Communicator::sum(std::span<Index> values) const { reduce(values, SumIntegers); }
void Communicator::max(std::span<double> values) const { reduce(values, MaxDoubles); }
void Communicator::bitwise_or(std::span<Index> values) const { reduce(values, OrIntegers); }

void Communicator::sum_and_max(std::span<double> values, Index sums) const {
  if (processes_ == 1) return;
  std::vector<TaggedValue> tagged(values.size());
  for (Index i = 0; i < std::ssize(values); ++i) tagged[i] = {values[i], i < sums ? 0.0 : 1.0};
  reduce(std::span(tagged), SumOrMax);
  for (Index i = 0; i < std::ssize(values); ++i) values[i] = tagged[i].value;
}

double Communicator::sum(double value) const {
  sum(std::span(&value, 1));
  return value;
}

Index Communicator::sum(Index value) const {
  sum(std::span(&value, 1));
  return value;
}

double Communicator::max(double value) const {
  max(std::span(&value, 1));
  return value;
}

Index Communicator::max(Index value) const {
  reduce(std::span(&value, 1), MaxIntegers);
  return value;
}

void Communicator::broadcast_bytes(void* data, Index bytes, int root) const {
  if (processes_ == 1) return;
  begin_collective();
  const Charge charge = charge_for_all(process_ == root ? bytes : 0);
  for (Index done = 0; done < bytes; done += chunk_bytes_) {
    const std::span rest(static_cast<std::byte*>(data) + done, bytes - done);
    transport().broadcast(rest.first(std::min(chunk_bytes_, bytes - done)), root);
  }
}

void Communicator::allgather_bytes(void* all, int bytes) const {
  if (processes_ == 1) return;
  begin_collective();
  const Charge charge = charge_for_all(bytes);
  transport().allgather(static_cast<std::byte*>(all), bytes);
}

/// Bruck's algorithm: each step doubles the blocks that a process holds, counted from its own.
void Communicator::allgather_by_doubling(std::byte* all, const Partition& rows,
                                         Index row_bytes) const {
  const int P = processes_;
  // The blocks wrap around the end of the array, and so make two pieces.
  const auto piece = [&](int first, int count, bool wrapped) {
    const Index begin = wrapped ? 0 : rows.begin(first);
    const Index end =
        rows.begin(wrapped ? std::max(first + count - P, 0) : std::min(first + count, P));
    return std::span(all + begin * row_bytes, (end - begin) * row_bytes);
  };
  begin_collective();
  for (int held = 1; held < P; held *= 2) {
    const int count = std::min(held, P - held);
    const int from = (process_ + held) % P;
    for (const bool wrapped : {false, true}) {
      send_receive_bytes(piece(process_, count, wrapped), (process_ + P - held) % P,
                         piece(from, count, wrapped), from);
    }
  }
}

void Communicator::allgather_row_bytes(void* all, const Partition& rows, Index row_bytes) const {
  if (processes_ == 1) return;
  if (rows.rows() * row_bytes <= kLongestDoubledBlock * processes_) {
    return allgather_by_doubling(static_cast<std::byte*>(all), rows, row_bytes);
  }
  std::vector<int> counts(processes_);
  std::vector<int> displacements(processes_);
  begin_collective();
  const Charge charge = charge_for_all(rows.count(process_) * row_bytes);
  // Each call completes one window of the array, so that displacements fit in an int too.
  const Index bytes = rows.rows() * row_bytes;
  for (Index window = 0; window < bytes; window += chunk_bytes_) {
    const auto offset = [&](Index row) {
      return static_cast<int>(std::clamp<Index>(row * row_bytes - window, 0, chunk_bytes_));
    };
    for (int p = 0; p < processes_; ++p) {
      displacements[p] = offset(rows.begin(p));
      counts[p] = offset(rows.end(p)) - displacements[p];
    }
    transport().allgather(static_cast<std::byte*>(all) + window, counts, displacements);
  }
}

void Communicator::exchange_bytes(const void* outgoing, const Partition& blocks, void* incoming,
                                  const Partition& arriving, Index row_bytes) const {
  if (processes_ == 1) {
    std::copy_n(static_cast<const char*>(outgoing), blocks.rows() * row_bytes,
                static_cast<char*>(incoming));
    return;
  }
  Messages messages(*this, 2 * processes_, (blocks.rows() + arriving.rows()) * row_bytes);
  begin_collective();
  // Each begins with its successor, so that not all call on the same process at once.
  for (int shift = 1; shift <= processes_; ++shift) {
    const int from = (process_ + processes_ - shift) % processes_;
    const int to = (process_ + shift) % processes_;
    const Index bytes = blocks.count(to) * row_bytes;
    messages.receive(static_cast<std::byte*>(incoming) + arriving.begin(from) * row_bytes,
                     arriving.count(from) * row_bytes, from);
    messages.send(static_cast<const std::byte*>(outgoing) + blocks.begin(to) * row_bytes, bytes,
                  bytes, to);
    if (shift % kMessagesInFlight == 0 || shift == processes_) messages.wait();
  }
}

void Communicator::send_receive_bytes(std::span<const std::byte> outgoing, int to,
                                      std::span<std::byte> incoming, int from) const {
  const Charge charge(traffic(), to == process_ ? 0 : std::ssize(outgoing),
                      shares_node_with(to) ? 0 : std::ssize(outgoing));
  send_and_receive(*this, outgoing, to, incoming, from);
}

Partition Communicator::arriving_blocks(const Partition& outgoing) const {
  if (processes_ == 1) return outgoing;
  const std::vector<Index> sent = outgoing.counts();
  std::vector<Index> arriving(processes_);
  begin_collective();
  const Charge charge = charge_for_all(kSize<Index>);
  transport().alltoall(sent, arriving);
  return Partition::from_counts(arriving);
}

}  // namespace symnmf
