#include "comm/node_team.hpp"

#include <atomic>
#include <numeric>

#include "comm/messages.hpp"

namespace symnmf {

void NodeTeam::share(Index bytes) {
  const Topology& topology = comm_.topology();
  team_ = comm_.process();
  leaders_.resize(comm_.processes());
  std::iota(leaders_.begin(), leaders_.end(), 0);
  sizes_.resize(comm_.processes());
  if (std::ssize(topology.leaders) == comm_.processes()) return;

  const Transport& node = *topology.node;
  comm_.roll_call();
  if (comm_.any(node.processes() > 1 && !memory_.map(node, bytes))) return memory_.release();
  member_ = node.process();
  members_ = node.processes();
  team_ = topology.node_of[comm_.process()];
  leaders_.assign(topology.leaders.begin(), topology.leaders.end());
}

void NodeTeam::barrier() const {
  if (members_ == 1) return;
  const Charge charge(comm_.traffic());
  std::atomic_thread_fence(std::memory_order_seq_cst);
  comm_.topology().node->barrier();
  std::atomic_thread_fence(std::memory_order_seq_cst);
}

/// Bruck's algorithm: each step doubles the parts that a team holds. A link carries each part once.
Index NodeTeam::allgather(std::byte* data, Index own) {
  const int N = teams();
  const auto each_step = [&](const auto& step) {
    for (int held = 1; held < N; held *= 2) {
      step(held, std::min(held, N - held), leaders_[(team_ + N - held) % N],
           leaders_[(team_ + held) % N]);
    }
  };
  const auto bytes_before = [&](int part) { return std::reduce(&sizes_[0], &sizes_[0] + part); };
  const Charge charge(comm_.traffic());
  sizes_[0] = own;
  each_step([&](int held, int count, int to, int from) {
    send_and_receive(comm_, std::as_bytes(std::span(sizes_).first(count)), to,
                     std::as_writable_bytes(std::span(sizes_).subspan(held, count)), from);
  });
  each_step([&](int held, int count, int to, int from) {
    const std::span sent(data, bytes_before(count));
    send_and_receive(comm_, sent, to,
                     {data + bytes_before(held), data + bytes_before(held + count)}, from);
    if (!comm_.shares_node_with(to)) comm_.traffic().network_bytes += std::ssize(sent);
  });
  return bytes_before(N);
}

}  // namespace symnmf
