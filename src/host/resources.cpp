#include "host/resources.hpp"

#include <fmt/core.h>
#include <malloc.h>
#include <omp.h>
#include <sched.h>
#include <unistd.h>

#include <algorithm>
#include <array>
#include <cstdio>
#include <cstdlib>
#include <limits>

namespace symnmf {
namespace {

std::string node_name(const Communicator& comm) {
  return comm.processes() > 1 ? comm.transport().host() : "";
}

/// What all the processes that share a pool ask of it.
struct Demand {
  double amount = 0;
  int processes = 0;
};

/// The demand on each pool, where this process asks `amount` of each. Collective.
std::vector<Demand> demands(const Communicator& comm, const std::vector<Pool>& pools,
                            double amount) {
  struct Claim {
    std::size_t pool;
    double amount;
  };
  std::vector<Claim> mine;
  mine.reserve(pools.size());
  for (const Pool& pool : pools) {
    const std::string owner = pool.key.empty() ? std::to_string(comm.process()) : node_name(comm);
    mine.push_back({std::hash<std::string>{}(owner + '\n' + pool.name + pool.key), amount});
  }
  std::vector<Demand> totals(pools.size());
  for (const Claim& claim : comm.concatenate(mine)) {
    for (std::size_t k = 0; k < mine.size(); ++k) {
      if (claim.pool != mine[k].pool) continue;
      totals[k].amount += claim.amount;
      ++totals[k].processes;
    }
  }
  return totals;
}

/// The CPUs that this process's threads may run on. With OMP_PLACES, OMP_PROC_BIND or
/// GOMP_CPU_AFFINITY, OpenMP has by now bound this thread to the first of its places.
cpu_set_t usable_cpus() {
  cpu_set_t cpus{};
  if (sched_getaffinity(0, sizeof(cpus), &cpus) != 0) CPU_SET(0, &cpus);
  constexpr int kAllOnFirstPlace = 2;  // OpenMP 5.1 renamed omp_proc_bind_master.
  const int binding = omp_get_proc_bind();
  if (binding == omp_proc_bind_false || binding == kAllOnFirstPlace) return cpus;
  for (int place = 0; place < omp_get_num_places(); ++place) {
    std::vector<int> ids(omp_get_place_num_procs(place));
    omp_get_place_proc_ids(place, ids.data());
    for (const int cpu : ids) CPU_SET(cpu, &cpus);
  }
  return cpus;
}

/// The CPUs that this process may run on, each divided among the processes that may. Collective.
double affinity_share(const Communicator& comm) {
  struct Placement {
    std::size_t node;
    cpu_set_t cpus;
  };
  const Placement mine{std::hash<std::string>{}(node_name(comm)), usable_cpus()};
  std::vector<Placement> neighbours = comm.allgather(mine);
  std::erase_if(neighbours, [&](const Placement& other) { return other.node != mine.node; });
  double share = 0;
  for (int cpu = 0; cpu < CPU_SETSIZE; ++cpu) {
    if (!CPU_ISSET(cpu, &mine.cpus)) continue;
    const auto may_run = [&](const Placement& other) { return CPU_ISSET(cpu, &other.cpus); };
    share += 1.0 / static_cast<double>(std::ranges::count_if(neighbours, may_run));
  }
  return share;
}

/// The positive count that an environment variable starts with, or `otherwise`.
double count_in_environment(const char* name,
                            double otherwise = std::numeric_limits<double>::infinity()) {
  const char* text = std::getenv(name);
  const long count = text == nullptr ? 0 : std::strtol(text, nullptr, 10);
  return count > 0 ? static_cast<double>(count) : otherwise;
}

}  // namespace

void require_memory(const Communicator& comm, double bytes, const std::string& purpose,
                    const std::string& advice, const std::vector<Pool>& pools) {
  // One small message settles the usual case, in which even all processes together would fit.
  const auto may_not_fit = [&](const Pool& pool) {
    return bytes * comm.processes() > pool.available;
  };
  if (!comm.any(std::ranges::any_of(pools, may_not_fit))) return;

  const std::vector<Demand> needed = demands(comm, pools, bytes);
  comm.agree([&] {
    for (std::size_t k = 0; k < pools.size(); ++k) {
      if (needed[k].amount <= pools[k].available) continue;
      std::string message =
          fmt::format("{} needs {} of memory", purpose, format_bytes(needed[k].amount));
      if (needed[k].processes > 1) {
        message += fmt::format(" for the {} processes on one node", needed[k].processes);
      }
      message +=
          fmt::format(", but {} is available {}", format_bytes(pools[k].available), pools[k].name);
      if (!advice.empty()) message += "; " + advice;
      throw InputError(message);
    }
  });
}

void return_freed_memory([[maybe_unused]] Index nonzeros) {
#ifdef __GLIBC__
  constexpr Index kNonzerosWorthIt = 500'000;  // A host program's large heap takes time to trim.
  if (nonzeros > kNonzerosWorthIt) malloc_trim(0);
#endif
}

int default_threads(const Communicator& comm, std::vector<Pool> pools) {
  const auto online = static_cast<double>(sysconf(_SC_NPROCESSORS_ONLN));
  double cpus = affinity_share(comm);
  pools.push_back({"CPUs", "node", std::min(online, count_in_environment("SLURM_CPUS_ON_NODE"))});
  const std::vector<Demand> users = demands(comm, pools, 1);
  for (std::size_t k = 0; k < pools.size(); ++k) {
    cpus = std::min(cpus, pools[k].available / users[k].processes);
  }
  // The launcher also knows of the processes outside a split communicator.
  const double launched = count_in_environment("OMPI_COMM_WORLD_LOCAL_SIZE",
                                               count_in_environment("MPI_LOCALNRANKS", 1));
  cpus = std::min({cpus, online / launched, count_in_environment("SLURM_CPUS_PER_TASK"),
                   count_in_environment("OMP_NUM_THREADS"), 1.0 * omp_get_max_threads()});
  constexpr double kRounding = 1e-6;  // Three thirds must make one CPU.
  return std::max(1, static_cast<int>(cpus + kRounding));
}

int threads_to_use(const Communicator& comm, int chosen) {
  constexpr int kMostThreads = 4096;
  const int available = comm.any(chosen == 0) ? default_threads(comm) : 0;
  comm.agree([&] {
    if (chosen >= 0 && chosen <= kMostThreads) return;
    throw InputError(
        fmt::format("`threads` is {}, but must be from 1 to {}", chosen, kMostThreads));
  });
  return chosen > 0 ? chosen : available;
}

}  // namespace symnmf
