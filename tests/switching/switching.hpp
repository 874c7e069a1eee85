// Tests of switches, events and scales, each against a closed form.
#pragma once

#include <gmock/gmock.h>

#include <numbers>

#include "numerics/compare.hpp"
#include "numerics/jobs.hpp"

namespace twinleap::test {

using std::numbers::pi;
using testing::Contains;
using testing::Each;
using testing::ElementsAre;
using testing::HasSubstr;
using testing::IsEmpty;

/// A sweep axis that gives every member a draw of its own; the first axis also has their `count`.
inline std::string draws(const std::string& name, double from, double to, bool logarithmic = false,
                         int count = 0) {
  return fmt::format(R"("{}": {{"from": {}, "to": {}, "random": true, "seed": 2015{}{}}})", name, from, to,
                     logarithmic ? R"(, "scale": "log")" : "",
                     count > 0 ? fmt::format(R"(, "count": {})", count) : "");
}

inline std::string sweep(std::initializer_list<std::string> axes) { return "\"sweep\": " + job(axes); }

/// The simulated GPU interprets every instruction, so it gets fewer members.
inline int many() { return on("cpu") ? 200 : 24; }

inline void expect_all_ok(const JobResult& result) { EXPECT_THAT(result.status, Each("ok")); }

}  // namespace twinleap::test
