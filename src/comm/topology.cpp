#include "comm/topology.hpp"

#include <algorithm>
#include <cstdlib>

namespace symnmf {

Topology::Topology(std::unique_ptr<Transport> transport, int node_limit)
    : all(std::move(transport)) {
  if (all == nullptr || all->processes() == 1) return;
  process = all->process();
  processes = all->processes();
  const std::unique_ptr<Transport> host = all->split_by_host();
  // Split again even with no limit, which the others' environments may have.
  node = host->split(node_limit > 0 ? host->process() / node_limit : 0);
  node_of.assign(processes, process);
  node->broadcast(std::as_writable_bytes(std::span(&node_of[process], 1)), 0);
  all->allgather(reinterpret_cast<std::byte*>(node_of.data()), sizeof(int));
  for (int p = 1; p < processes; ++p) {
    if (node_of[p] == p) leaders.push_back(p);
    node_of[p] = node_of[p] == p ? static_cast<int>(leaders.size()) - 1 : node_of[node_of[p]];
  }
}

int node_limit_of_environment() {
  const char* text = std::getenv("SYMNMF_PROCESSES_PER_NODE");
  return text == nullptr ? 0 : std::max(std::atoi(text), 0);
}

}  // namespace symnmf
