#include "cpu/cores.hpp"

#include "fixtures.hpp"

namespace twinleap::test {
namespace {

std::vector<int> core_range(int first, int count) {
  std::vector<int> cores(count);
  for (int& core : cores) core = first++;
  return cores;
}

TEST(Cores, RanksDivideTheirAllocation) {
  EXPECT_EQ(fair_share(std::vector<CoreAllowance>(4, {core_range(32, 16)}), 3), 4);
  EXPECT_EQ(fair_share(std::vector<CoreAllowance>(7, {core_range(0, 49)}), 0), 7);
  EXPECT_EQ(fair_share(std::vector<CoreAllowance>(3, {core_range(0, 2)}), 0), 1);
}

TEST(Cores, ARankKeepsThoseThatItAloneIsBoundTo) {
  const std::vector<CoreAllowance> all{{core_range(0, 8)}, {core_range(8, 6)}, {core_range(8, 6)}};
  EXPECT_EQ(fair_share(all, 0), 8);
  EXPECT_EQ(fair_share(all, 1), 3);
}

TEST(Cores, AQuotaIsDividedAmongThoseUnderIt) {
  const std::vector<int> node = core_range(0, 128);
  EXPECT_EQ(fair_share({{node, {{1, 2.5}}}}, 0), 3);
  const std::vector<CoreAllowance> all{{node, {{1, 12}, {2, 4}}}, {node, {{1, 12}}}};
  EXPECT_EQ(fair_share(all, 0), 4);
  EXPECT_EQ(fair_share(all, 1), 6);
}

class Cgroups : public InFolder {
 protected:
  std::vector<double> quotas(const std::vector<std::pair<std::string, std::string>>& files) const {
    for (const auto& [name, contents] : files) {
      fs::create_directories(at(name).parent_path());
      put(name, contents);
    }
    std::vector<double> cores;
    for (const CoreQuota& quota : cgroup_quotas(at("."))) cores.push_back(quota.cores);
    return cores;
  }
};

TEST_F(Cgroups, OfVersion2LimitAtEveryLevel) {
  EXPECT_THAT(
      quotas({{"proc/self/cgroup", "0::/job/step/task\n"},
              {"proc/self/mountinfo", "35 24 0:30 / /sys/fs/cgroup rw shared:9 - cgroup2 cgroup2 rw\n"},
              {"sys/fs/cgroup/job/cpu.max", "800000 100000\n"},
              {"sys/fs/cgroup/job/step/cpu.max", "max 100000\n"},
              {"sys/fs/cgroup/job/step/task/cpu.max", "150000 100000\n"},
              {"sys/fs/cgroup/other/cpu.max", "100000 100000\n"}}),
      ElementsAre(8, 1.5));
}

TEST_F(Cgroups, OfVersion1AreFoundInAContainer) {
  EXPECT_THAT(quotas({{"proc/self/cgroup", "5:cpuset:/\n4:cpu,cpuacct:/box/7/in\n"},
                      {"proc/self/mountinfo",
                       "40 32 0:35 / /sys/set rw - cgroup cgroup rw,cpuset\n"
                       "41 32 0:36 /box/7 /sys/cpu ro - cgroup cgroup rw,cpu,cpuacct\n"},
                      {"sys/cpu/cpu.cfs_quota_us", "200000\n"},
                      {"sys/cpu/cpu.cfs_period_us", "50000\n"},
                      {"sys/cpu/in/cpu.cfs_quota_us", "-1\n"},
                      {"sys/cpu/in/cpu.cfs_period_us", "100000\n"}}),
              ElementsAre(4));
}

TEST_F(Cgroups, MayBeAbsent) { EXPECT_THAT(quotas({}), IsEmpty()); }

}  // namespace
}  // namespace twinleap::test
