#include <gmock/gmock.h>
#include <sched.h>

#include <cstdlib>
#include <fstream>
#include <map>

#include "host/resources.hpp"
#include "support/support.hpp"

namespace symnmf::testing {
namespace {

using ::testing::AllOf;
using ::testing::ElementsAre;
using ::testing::HasSubstr;
using ::testing::IsEmpty;
using ::testing::ThrowsMessage;

/// What `read_pools` finds available on a host whose /proc and /sys hold `files`.
std::vector<double> available(decltype(memory_pools) read_pools,
                              const std::map<std::string, std::string>& files) {
  const ScratchFolder scratch;
  const std::filesystem::path root = scratch / std::to_string(world().process());
  for (const auto& [name, text] : files) {
    std::filesystem::create_directories((root / name).parent_path());
    std::ofstream(root / name) << text;
  }
  std::vector<double> amounts;
  for (const Pool& pool : read_pools(root)) amounts.push_back(pool.available);
  return amounts;
}

TEST(HostLimits, AHostWithoutProcHasNone) {
  EXPECT_THAT(available(memory_pools, {}), IsEmpty());
  EXPECT_THAT(available(cpu_pools, {}), IsEmpty());
}

TEST(HostLimits, ReadsRlimitsAndTheNode) {
  EXPECT_THAT(available(memory_pools, {{"proc/self/limits",
                                        "Max data size      unlimited  unlimited  bytes\n"
                                        "Max address space  10240      unlimited  bytes\n"},
                                       {"proc/self/status", "VmPeak:\t9 kB\nVmSize:\t4 kB\n"},
                                       {"proc/meminfo", "MemFree: 1 kB\nMemAvailable:  50 kB\n"}}),
              ElementsAre(6 * 1024, 50 * 1024));
}

TEST(HostLimits, FindsVersion2LimitsAboveTheTask) {
  const std::map<std::string, std::string> files{
      {"proc/self/cgroup", "0::/job/task\n"},
      {"sys/fs/cgroup/job/memory.max", "1000\n"},
      {"sys/fs/cgroup/job/memory.current", "900\n"},
      {"sys/fs/cgroup/job/memory.stat", "anon 600\ninactive_file 200\nactive_file 100\n"},
      {"sys/fs/cgroup/job/cpu.max", "250000 100000\n"},
      {"sys/fs/cgroup/job/task/memory.max", "max\n"},
      {"sys/fs/cgroup/job/task/cpu.max", "max 100000\n"}};
  EXPECT_THAT(available(memory_pools, files), ElementsAre(400));
  EXPECT_THAT(available(cpu_pools, files), ElementsAre(2.5));
}

TEST(HostLimits, FindsVersion1LimitsAtAContainersRoot) {
  const std::map<std::string, std::string> files{
      {"proc/self/cgroup", "5:cpuset:/\n4:memory:/docker/a\n3:cpu,cpuacct:/docker/a\n"},
      {"sys/fs/cgroup/memory/memory.limit_in_bytes", "1000\n"},
      {"sys/fs/cgroup/memory/memory.usage_in_bytes", "500\n"},
      {"sys/fs/cgroup/memory/memory.stat", "inactive_file 1\ntotal_inactive_file 200\n"},
      {"sys/fs/cgroup/memory/docker/memory.limit_in_bytes", "9223372036854771712\n"},
      {"sys/fs/cgroup/cpu/cpu.cfs_quota_us", "300000\n"},
      {"sys/fs/cgroup/cpu/cpu.cfs_period_us", "100000\n"},
      {"sys/fs/cgroup/cpu/docker/cpu.cfs_quota_us", "-1\n"},
      {"sys/fs/cgroup/cpu/docker/cpu.cfs_period_us", "100000\n"}};
  EXPECT_THAT(available(memory_pools, files), ElementsAre(700));
  EXPECT_THAT(available(cpu_pools, files), ElementsAre(3));
}

TEST(RequireMemory, AddsUpTheProcessesThatShareAPool) {
  const std::vector<Pool> node{{"on the node", "node", 2e9 * world().processes()}};
  EXPECT_NO_THROW(require_memory(world(), 2e9, "M", "", node));
  EXPECT_NO_THROW(
      require_memory(world(), world().is_root() ? node[0].available : 0, "M", "", node));
  EXPECT_THAT([&] { require_memory(world(), 3e9, "M", "use more nodes", node); },
              ThrowsMessage<InputError>(
                  AllOf(HasSubstr("M needs " + format_bytes(3e9 * world().processes())),
                        HasSubstr(format_bytes(node[0].available) + " is available on the node"),
                        HasSubstr("use more nodes"))));
}

TEST(RequireMemory, OneProcesssOwnLimitStopsAll) {
  const bool is_last = world().process() == world().processes() - 1;
  const std::vector<Pool> own{{"under its limit", "", is_last ? 1e9 : 2e9}};
  EXPECT_NO_THROW(require_memory(world(), 1e9, "M", "", own));
  EXPECT_THROW(require_memory(world(), 2e9, "M", "", own), InputError);
}

TEST(RequireMemory, KnowsThisHost) {
  EXPECT_NO_THROW(require_memory(world(), 1e6, "M", ""));
  EXPECT_THROW(require_memory(world(), 1e18, "M", ""), InputError);
}

TEST(DefaultThreads, NeverOversubscribes) {
  cpu_set_t cpus;
  ASSERT_EQ(sched_getaffinity(0, sizeof(cpus), &cpus), 0);
  const int threads = default_threads(world());
  EXPECT_GE(threads, 1);
  EXPECT_LE(world().sum(Index{threads}), std::max(CPU_COUNT(&cpus), world().processes()));
}

TEST(DefaultThreads, ObeysAQuotaAndTheEnvironment) {
  EXPECT_EQ(default_threads(world(), {{"CPU quota", "job", 1.9 * world().processes()}}), 1);
  for (const char* name : {"SLURM_CPUS_PER_TASK", "SLURM_CPUS_ON_NODE", "OMP_NUM_THREADS"}) {
    setenv(name, "1", 1);
    EXPECT_EQ(default_threads(world()), 1) << name;
    unsetenv(name);
  }
}

TEST(FormatBytes, KeepsAboutThreeDigits) {
  EXPECT_EQ(format_bytes(12), "12 bytes");
  EXPECT_EQ(format_bytes(2.11e9), "2.1 GB");
  EXPECT_EQ(format_bytes(264e6), "264 MB");
  EXPECT_EQ(format_bytes(999.9e6), "1.0 GB");
  EXPECT_EQ(format_bytes(8e36), "8e+18 EB");
}

}  // namespace
}  // namespace symnmf::testing
