#pragma once

#include <gtest/gtest.h>

#include <cmath>

#include "support/run.hpp"
#include "text/format.hpp"

namespace twinleap::test {

/// x = cos(w t) for w from 1 to 2, which stops at x < limit. Only `more` changes the kernel.
inline std::string oscillators(std::uint64_t count, double until = 1, double limit = -2,
                               const std::string& more = "") {
  const std::string frequencies =
      count == 1 ? "[1]" : fmt::format(R"({{"from": 1, "to": 2, "count": {}}})", count);
  return fmt::format(R"({{
    "system": {{"equations": {{"x": "v", "v": "-w^2*x"}}}}, "initial": {{"x": 1, "v": 0}},
    "sweep": {{"end": [{}], "limit": [{}], "w": {}}},
    "until": "end", "step": 0.05, "stop": {{"fell": "x < limit"}} {} }})",
                     until, limit, frequencies, more);
}

inline void expect_cosines(const JobResult& result, std::size_t count) {
  ASSERT_EQ(result.size(), count);
  const std::vector<double>&x = result["x"], &w = result["w"], &t = result["t"];
  for (std::size_t i = 0; i < count; ++i) ASSERT_NEAR(x[i], std::cos(w[i] * t[i]), 1e-10) << "member " << i;
}

inline void run_batch_to_its_end(Engine& engine) {
  while (engine.advance(std::chrono::seconds(1)).live > 0) continue;
}

}  // namespace twinleap::test
