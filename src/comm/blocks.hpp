#pragma once

// Lists of which each process holds the block that follows that of the process before it.

#include <algorithm>
#include <vector>

#include "comm/communicator.hpp"

namespace symnmf {

/// The blocks in which the root process has all.
inline Partition all_on_root(const Communicator& comm, Index rows) {
  std::vector<Index> offsets(comm.processes() + 1, rows);
  offsets[0] = 0;
  return Partition(offsets);
}

/// The blocks of a list that has `change` more items at its front.
inline Partition shifted(const Partition& blocks, Index change) {
  std::vector<Index> offsets{0};
  for (int p = 0; p < blocks.processes(); ++p)
    offsets.push_back(std::max<Index>(blocks.end(p) + change, 0));
  return Partition(offsets);
}

/// How the block of `process` in `mine` is shared among the blocks of `theirs`.
inline Partition overlaps(const Partition& mine, int process, const Partition& theirs) {
  std::vector<Index> offsets(theirs.processes() + 1);
  for (int p = 0; p <= theirs.processes(); ++p)
    offsets[p] =
        std::clamp(theirs.begin(p), mine.begin(process), mine.end(process)) - mine.begin(process);
  return Partition(std::move(offsets));
}

/// Which of this process's `count` items go to each process, if the list is to be cut as `target`.
/// Collective.
inline Partition blocks_towards(const Communicator& comm, Index count, const Partition& target) {
  return overlaps(comm.partition_of(count), comm.process(), target);
}

/// This process's block in `target`. An empty list stays empty. Collective.
template <class T>
std::vector<T> recut(const Communicator& comm, std::vector<T> own, const Partition& target) {
  if (comm.processes() == 1) return own;
  return comm.exchange(own, blocks_towards(comm, std::ssize(own), target));
}

/// The first of the processes' texts that is not empty, on all. Collective.
inline std::string first_text(const Communicator& comm, std::string text) {
  const Index first = comm.min(Index{text.empty() ? comm.processes() - 1 : comm.process()});
  comm.broadcast(text, static_cast<int>(first));
  return text;
}

}  // namespace symnmf
