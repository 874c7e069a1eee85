// How many threads a process should run: not one for each core of the machine, but of its allocation.
#pragma once

#include <cstdint>
#include <filesystem>
#include <string>
#include <vector>

namespace twinleap {

/// A cgroup's limit on processor time, which all of its processes share.
struct CoreQuota {
  std::uint64_t group = 0;  ///< The same for every process that is under this limit.
  double cores = 0;
};

/// What one process may use.
struct CoreAllowance {
  std::vector<int> cores;  ///< Its affinity mask.
  std::vector<CoreQuota> quotas;
};

CoreAllowance own_allowance();
/// Those of this process's cgroups, of either version, and of their parents. `root` holds proc and sys.
std::vector<CoreQuota> cgroup_quotas(const std::filesystem::path& root = "/");

/// At least 1. Each core and each quota is divided evenly among those of `all` that have it.
int fair_share(const std::vector<CoreAllowance>& all, std::size_t own);

/// For a process on its own: OMP_NUM_THREADS, or else its whole allowance.
int default_thread_count();

}  // namespace twinleap
