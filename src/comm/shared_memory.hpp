#pragma once

#include <cstddef>

#include "symnmf/transport.hpp"

namespace symnmf {

/// A block that the processes of a node all map, from a file in /dev/shm that has no name once they
/// have it. MPI's shared windows would do, but Open MPI hangs if only their first process fails.
class SharedMemory {
 public:
  SharedMemory() = default;
  SharedMemory(const SharedMemory&) = delete;
  SharedMemory& operator=(const SharedMemory&) = delete;
  ~SharedMemory() { release(); }

  /// Returns whether this process has the block. Collective on `node`; it never throws.
  bool map(const Transport& node, Index bytes);
  void release();
  /// At the start of a page, or null.
  std::byte* data() const { return data_; }

 private:
  std::byte* data_ = nullptr;
  Index bytes_ = 0;
};

}  // namespace symnmf
