#pragma once

#include <filesystem>
#include <string>
#include <vector>

namespace symnmf {

/// Memory or CPUs that Linux lets one or more processes of a node draw on.
struct Pool {
  std::string name;  ///< For messages.
  /// Processes of one node that give the same key share the pool. Empty for a private one.
  std::string key;
  double available = 0;  ///< Bytes or CPUs.
};

/// The memory left under this process's rlimits, under each of its cgroups (v1 or v2), and on the
/// node. /proc and /sys are looked up below `root`; what is absent or unlimited gives no pool.
std::vector<Pool> memory_pools(const std::filesystem::path& root = "/");

/// The CPU quota of each of this process's cgroups that has one.
std::vector<Pool> cpu_pools(const std::filesystem::path& root = "/");

/// The resident memory of this process, in bytes; zeros if /proc doesn't say.
struct Footprint {
  double now = 0;
  double peak = 0;
};
Footprint own_footprint();

}  // namespace symnmf
