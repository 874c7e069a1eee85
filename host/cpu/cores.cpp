#include "cpu/cores.hpp"

#include <omp.h>
#include <sched.h>
#include <sys/stat.h>

#include <algorithm>
#include <cmath>
#include <cstdlib>
#include <map>
#include <set>
#include <sstream>

#include "support/files.hpp"

namespace twinleap {
namespace {

namespace fs = std::filesystem;

std::vector<std::string> parts_between(const std::string& text, char separator) {
  std::vector<std::string> parts;
  std::istringstream stream(text);
  for (std::string part; std::getline(stream, part, separator);) parts.push_back(part);
  return parts;
}

bool lists_cpu_controller(const std::string& list) {
  return ("," + list + ",").find(",cpu,") != std::string::npos;
}

std::vector<int> allowed_cores() {
  std::set<int> cores;
  // With OMP_PROC_BIND, OpenMP has narrowed this thread's mask to one of its places.
  for (int place = 0; place < omp_get_num_places(); ++place) {
    std::vector<int> members(omp_get_place_num_procs(place));
    omp_get_place_proc_ids(place, members.data());
    cores.insert(members.begin(), members.end());
  }
  std::vector<cpu_set_t> mask(16);  // One holds 1,024 cores.
  const std::size_t bytes = mask.size() * sizeof(cpu_set_t);
  const bool has_mask = ::sched_getaffinity(0, bytes, mask.data()) == 0;
  for (int core = 0; core < static_cast<int>(8 * bytes); ++core)
    if (has_mask ? CPU_ISSET_S(core, bytes, mask.data()) : core < omp_get_num_procs()) cores.insert(core);
  return {cores.begin(), cores.end()};
}

void add_quota_of(const fs::path& group, std::vector<CoreQuota>& quotas) {
  const auto text = [&](const char* name) { return read_whole_file(group / name).value_or("") + ' '; };
  // No limit is "max" in version 2, and -1 in version 1.
  std::istringstream numbers(text("cpu.max") + text("cpu.cfs_quota_us") + text("cpu.cfs_period_us"));
  double quota = 0, period = 0;
  struct stat facts {};
  if (numbers >> quota >> period && quota > 0 && period > 0 && ::stat(group.c_str(), &facts) == 0)
    quotas.push_back({facts.st_ino, quota / period});
}

/// This process's group in the hierarchy of version 2, or in that of version 1's cpu controller.
std::optional<fs::path> own_cgroup(const fs::path& root, bool version_2) {
  for (const std::string& line :
       parts_between(read_whole_file(root / "proc/self/cgroup").value_or(""), '\n')) {
    const std::vector<std::string> fields = parts_between(line, ':');
    if (fields.size() >= 3 && (version_2 ? fields[1].empty() : lists_cpu_controller(fields[1])))
      return line.substr(fields[0].size() + fields[1].size() + 2);
  }
  return std::nullopt;
}

}  // namespace

std::vector<CoreQuota> cgroup_quotas(const fs::path& root) {
  std::vector<CoreQuota> quotas;
  for (const std::string& line :
       parts_between(read_whole_file(root / "proc/self/mountinfo").value_or(""), '\n')) {
    // ID PARENT DEVICE SUBTREE MOUNT-POINT .. - TYPE SOURCE OPTIONS
    const std::vector<std::string> fields = parts_between(line, ' ');
    if (fields.size() < 10) continue;
    const std::string& type = fields[fields.size() - 3];
    if (type != "cgroup2" && (type != "cgroup" || !lists_cpu_controller(fields.back()))) continue;
    const std::optional<fs::path> own = own_cgroup(root, type == "cgroup2");
    if (!own) continue;
    fs::path group = root / fs::path(fields[4]).relative_path();
    const fs::path below = own->lexically_relative(fields[3]);
    if (below.empty() || *below.begin() == "..") continue;
    add_quota_of(group, quotas);
    for (const fs::path& name : below)
      if (name != ".") add_quota_of(group /= name, quotas);
  }
  return quotas;
}

CoreAllowance own_allowance() { return {allowed_cores(), cgroup_quotas()}; }

int fair_share(const std::vector<CoreAllowance>& all, std::size_t own) {
  std::map<int, int> users_of_core;
  std::map<std::uint64_t, std::set<std::size_t>> users_of_quota;
  for (std::size_t i = 0; i < all.size(); ++i) {
    for (const int core : all[i].cores) ++users_of_core[core];
    for (const CoreQuota& quota : all[i].quotas) users_of_quota[quota.group].insert(i);
  }
  double share = 0;
  for (const int core : all[own].cores) share += 1.0 / users_of_core[core];
  for (const CoreQuota& quota : all[own].quotas)
    share = std::min(share, std::ceil(quota.cores) / static_cast<double>(users_of_quota[quota.group].size()));
  constexpr double rounding = 1e-6;
  return std::max(1, static_cast<int>(share + rounding));
}

int default_thread_count() {
  if (std::getenv("OMP_NUM_THREADS") != nullptr) return omp_get_max_threads();
  return std::min(omp_get_max_threads(), fair_share({own_allowance()}, 0));
}

}  // namespace twinleap
