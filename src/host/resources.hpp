#pragma once

#include <string>
#include <vector>

#include "comm/communicator.hpp"
#include "host/limits.hpp"
#include "symnmf/text.hpp"

namespace symnmf {

/// Throws InputError on every process unless each can allocate `bytes` more: within its own limit
/// and, together with the others on its node, within the cgroup's limit and the node's memory.
/// The message names `purpose`, the memory needed and available, and `advice`. Collective.
void require_memory(const Communicator& comm, double bytes, const std::string& purpose,
                    const std::string& advice, const std::vector<Pool>& pools = memory_pools());

/// Gives the heap's free pages back after a step on that many nonzeros. The next step maps its own
/// memory, and would never reuse them.
void return_freed_memory(Index nonzeros);

/// The CPUs that this process has to itself, at least 1, or fewer if the cgroup's quota, SLURM or
/// OpenMP's limit for this thread says so. Collective.
int default_threads(const Communicator& comm, std::vector<Pool> pools = cpu_pools());

/// `chosen`, or the default for 0. Collective.
int threads_to_use(const Communicator& comm, int chosen);

}  // namespace symnmf
