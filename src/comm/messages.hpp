#pragma once

// Messages between two processes, of any length. Both ends cut one into the same chunks.

#include <span>
#include <vector>

#include "comm/communicator.hpp"

namespace symnmf {

/// Blocks until both are done, and charges no traffic. Both ends must know the sizes.
void send_and_receive(const Communicator& comm, std::span<const std::byte> outgoing, int to,
                      std::span<std::byte> incoming, int from);

/// Messages that travel at once. Only construction allocates.
class Messages {
 public:
  /// For at most `count` messages at a time, with room for `bytes` in all.
  Messages(const Communicator& comm, Index count, Index bytes);

  /// Both ends must name the same `room`, and nothing travels if it is 0.
  void receive(std::byte* data, Index room, int from);
  void send(const std::byte* data, Index bytes, Index room, int to);
  /// Returns the bytes that came for each call of `receive`.
  std::span<const Index> wait();

 private:
  const Communicator& comm_;
  std::unique_ptr<Transport::Requests> requests_;
  std::vector<int> sizes_;
  std::vector<int> receive_of_;  ///< For each request; −1 for a send.
  std::vector<Index> arrived_;
  int receives_ = 0;
};

}  // namespace symnmf
