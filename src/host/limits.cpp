#include "host/limits.hpp"

#include <algorithm>
#include <fstream>
#include <optional>
#include <sstream>

namespace symnmf {
namespace {

namespace fs = std::filesystem;

constexpr double kKibibyte = 1024;
/// Version 1 of cgroups writes "no limit" as about 2⁶³.
constexpr double kUnlimited = 4e18;

/// The number after `label` on the first line that starts with it; none for "max" or "unlimited".
std::optional<double> read_number(const fs::path& file, const std::string& label = "") {
  std::ifstream lines(file);
  for (std::string line; std::getline(lines, line);) {
    if (!line.starts_with(label)) continue;
    double value = 0;
    if (std::istringstream(line.substr(label.size())) >> value) return value;
    break;
  }
  return std::nullopt;
}

/// The folders of this process's cgroup and its ancestors, in both versions. A container may show
/// only the top one, and SLURM sets its limits some levels above the task's.
std::vector<fs::path> cgroup_folders(const fs::path& root, const std::string& controller) {
  std::vector<fs::path> folders;
  std::ifstream lines(root / "proc/self/cgroup");
  for (std::string id, controllers, path; std::getline(lines, id, ':') &&
                                          std::getline(lines, controllers, ':') &&
                                          std::getline(lines, path);) {
    fs::path folder = root / "sys/fs/cgroup";
    if (!controllers.empty()) {
      if (("," + controllers + ",").find("," + controller + ",") == std::string::npos) continue;
      folder /= controller;
    }
    folders.push_back(folder);
    for (const fs::path& part : fs::path(path).relative_path()) folders.push_back(folder /= part);
  }
  return folders;
}

/// The limit less the usage. The page cache counts as free, since the kernel drops it on demand.
std::optional<double> cgroup_memory(const fs::path& folder, const char* limit_file,
                                    const char* usage_file, const std::string& stat_prefix) {
  const std::optional<double> limit = read_number(folder / limit_file);
  if (!limit || *limit > kUnlimited) return std::nullopt;
  double used = read_number(folder / usage_file).value_or(0);
  for (const char* cache : {"active_file ", "inactive_file "}) {
    used -= read_number(folder / "memory.stat", stat_prefix + cache).value_or(0);
  }
  return std::clamp(*limit - used, 0.0, *limit);
}

std::optional<double> rlimit_memory(const fs::path& root, const char* limit_label,
                                    const char* usage_label) {
  const std::optional<double> limit = read_number(root / "proc/self/limits", limit_label);
  if (!limit) return std::nullopt;
  const double used = kKibibyte * read_number(root / "proc/self/status", usage_label).value_or(0);
  return std::max(*limit - used, 0.0);
}

std::optional<double> cgroup_cpus(const fs::path& folder) {
  double quota = 0;
  double period = 0;
  if (!(std::ifstream(folder / "cpu.max") >> quota >> period)) {
    quota = read_number(folder / "cpu.cfs_quota_us").value_or(0);
    period = read_number(folder / "cpu.cfs_period_us").value_or(0);
  }
  if (quota <= 0 || period <= 0) return std::nullopt;
  return quota / period;
}

}  // namespace

std::vector<Pool> memory_pools(const fs::path& root) {
  std::vector<Pool> pools;
  const auto add = [&](const char* name, const std::string& key, std::optional<double> bytes) {
    if (bytes) pools.push_back({name, key, *bytes});
  };
  add("under the process's limit (ulimit -v)", "",
      rlimit_memory(root, "Max address space", "VmSize:"));
  add("under the process's limit (ulimit -d)", "", rlimit_memory(root, "Max data size", "VmData:"));
  for (const fs::path& folder : cgroup_folders(root, "memory")) {
    const char* name = "under the job's or container's limit (cgroup)";
    add(name, folder, cgroup_memory(folder, "memory.max", "memory.current", ""));
    add(name, folder,
        cgroup_memory(folder, "memory.limit_in_bytes", "memory.usage_in_bytes", "total_"));
  }
  if (const auto kibibytes = read_number(root / "proc/meminfo", "MemAvailable:")) {
    add("on the node", "node", kKibibyte * *kibibytes);
  }
  return pools;
}

std::vector<Pool> cpu_pools(const fs::path& root) {
  std::vector<Pool> pools;
  for (const fs::path& folder : cgroup_folders(root, "cpu")) {
    if (const auto cpus = cgroup_cpus(folder)) pools.push_back({"CPU quota", folder, *cpus});
  }
  return pools;
}

Footprint own_footprint() {
  const auto bytes = [](const char* label) {
    return kKibibyte * read_number("/proc/self/status", label).value_or(0);
  };
  return {bytes("VmRSS:"), bytes("VmHWM:")};
}

}  // namespace symnmf
