#pragma once

#include <cstddef>

#include "comm/communicator.hpp"

namespace symnmf {

/// Whether the processes form a grid, and the blocks are so short that latency limits a ring.
bool suits_grid_allgather(const Partition& rows, Index row_bytes);

/// `Communicator::allgather_rows` in about 2√P steps, where MPI's ring takes P − 1. The processes
/// gather along the columns of a grid, then along its lines. A line holds consecutive processes, so
/// the long messages of the second phase tend to stay within a node. Collective.
void grid_allgather(const Communicator& comm, std::byte* all, const Partition& rows,
                    Index row_bytes);

}  // namespace symnmf
