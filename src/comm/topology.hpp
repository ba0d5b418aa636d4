#pragma once

#include <vector>

#include "symnmf/transport.hpp"

namespace symnmf {

/// A job's processes, grouped by the node whose memory they share. Construction is collective.
struct Topology {
  /// A host with more than `node_limit` processes counts as several nodes; 0 for no limit.
  Topology(std::unique_ptr<Transport> transport, int node_limit);

  std::unique_ptr<Transport> all;   ///< May be null for one process, which sends nothing.
  std::unique_ptr<Transport> node;  ///< This process's node; null for one process.
  int process = 0;
  int processes = 1;
  std::vector<int> node_of{0};  ///< For each process. Nodes are numbered by their first process.
  std::vector<int> leaders{0};  ///< The first process of each node.
};

/// The number in SYMNMF_PROCESSES_PER_NODE, or 0.
int node_limit_of_environment();

}  // namespace symnmf
