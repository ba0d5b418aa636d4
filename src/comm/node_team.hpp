#pragma once

#include <cstddef>
#include <vector>

#include "comm/communicator.hpp"
#include "comm/shared_memory.hpp"

namespace symnmf {

/// The processes of a node, working on one block of memory. Until `share` succeeds, each process is
/// a team by itself.
class NodeTeam {
 public:
  explicit NodeTeam(const Communicator& comm) noexcept : comm_(comm) {}

  /// Tries to give each node one block of `bytes`. If any node can't have it, none gets one.
  /// Collective, and must precede the calls below.
  void share(Index bytes);
  /// The node's block, aligned for any SIMD target and not zeroed; null for a team of one.
  std::byte* memory() const { return memory_.data(); }

  int member() const { return member_; }
  int members() const { return members_; }
  int teams() const { return static_cast<int>(leaders_.size()); }
  bool includes(int process) const {
    return process == comm_.process() || (members_ > 1 && comm_.shares_node_with(process));
  }

  /// After this, each member sees what the others wrote before it.
  void barrier() const;
  /// Appends the other teams' bytes to the `own` ones at `data`, and returns the total. For member
  /// 0 of each team, all at once; it has no roll call and allocates nothing.
  Index allgather(std::byte* data, Index own);

 private:
  const Communicator& comm_;
  SharedMemory memory_;
  int member_ = 0;
  int members_ = 1;
  int team_ = 0;
  std::vector<int> leaders_;
  std::vector<Index> sizes_;  ///< Of the teams' parts, from this team on.
};

}  // namespace symnmf
