#include "comm/node_team.hpp"

#include <sys/mman.h>
#include <sys/statvfs.h>
#include <unistd.h>

#include <atomic>
#include <cerrno>
#include <cstdint>
#include <cstdlib>
#include <numeric>
#include <tuple>

#include "comm/messages.hpp"

namespace symnmf {
namespace {

constexpr Index kAlignment = 64;

/// MPI hangs if only some processes fail to make a window, so look first.
bool has_room_for_window(Index bytes) {
  const char* chosen = std::getenv("OMPI_MCA_osc_sm_backing_directory");
  struct statvfs disk {};
  if (statvfs(chosen != nullptr ? chosen : "/dev/shm", &disk) != 0 ||
      (disk.f_flag & ST_RDONLY) != 0) {
    return false;
  }
  // Open MPI wants a twentieth to spare, and its own queues grow there too.
  const double needed = 1.1 * static_cast<double>(bytes) + 8e6;
  if (needed > static_cast<double>(disk.f_bavail) * static_cast<double>(disk.f_frsize))
    return false;
  void* trial = mmap(nullptr, bytes, PROT_NONE, MAP_PRIVATE | MAP_ANONYMOUS, -1, 0);
  return trial != MAP_FAILED && munmap(trial, bytes) == 0;
}

/// Takes one member's share of the pages now. Another window or job may fill /dev/shm, and touching
/// a page would then kill the process. Linux can do this from version 5.14 on.
bool claim_pages(std::byte* memory, Index bytes, int member, int members) {
  constexpr int kPopulateForWriting = 23;  // MADV_POPULATE_WRITE, which older headers lack.
  const auto page = static_cast<std::uintptr_t>(sysconf(_SC_PAGESIZE));
  std::byte* first = memory + bytes * member / members;
  first -= reinterpret_cast<std::uintptr_t>(first) % page;
  const std::byte* end = memory + bytes * (member + 1) / members;
  if (madvise(first, end - first, kPopulateForWriting) == 0 || errno == EINVAL) return true;
  // MPI's own queues need the room back at once. The window's first page may hold its state.
  if (end - first > static_cast<Index>(2 * page))
    madvise(first + page, end - first - 2 * page, MADV_REMOVE);
  return false;
}

}  // namespace

NodeTeam::~NodeTeam() {
  if (comm_.is_out_of_step()) std::ignore = window_.release();  // Freeing would wait for ever.
}

void NodeTeam::share(Index bytes) {
  const Topology& topology = comm_.topology();
  team_ = comm_.process();
  leaders_.resize(comm_.processes());
  std::iota(leaders_.begin(), leaders_.end(), 0);
  sizes_.resize(comm_.processes());
  if (std::ssize(topology.leaders) == comm_.processes()) return;

  const int member = topology.node->process();
  const int members = topology.node->processes();
  window_ = topology.node->make_window();
  if (comm_.any(members > 1 && !has_room_for_window(bytes))) return;
  std::byte* memory =
      members > 1 ? window_->allocate(member == 0 ? bytes + kAlignment : 0) : nullptr;
  // Every process maps the block at the same place in a page, so all skip the same bytes.
  memory += -reinterpret_cast<std::uintptr_t>(memory) % kAlignment;
  const bool works =
      members == 1 || (memory != nullptr && claim_pages(memory, bytes, member, members));
  if (comm_.any(!works)) return window_.reset();
  memory_ = memory;
  member_ = member;
  members_ = members;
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
