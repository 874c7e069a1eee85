// Tests of the Rosenbrock method, and of the way over to it.
#pragma once

#include "switching/switching.hpp"

namespace twinleap::test {

inline constexpr const char* rosenbrock = R"("method": "rosenbrock")";

inline constexpr const char* robertson = R"j(
  "system": {"equations": {"a": "-0.04*a + 1e4*b*c", "b": "0.04*a - 1e4*b*c - 3e7*b^2", "c": "3e7*b^2"}},
  "initial": {"a": 1, "b": 0, "c": 0}, "until": 1e11)j";

/// Prothero and Robinson's (1974) equation, whose solution is sin t for any rate of decay k.
inline constexpr const char* drawn_to_a_sine = R"j(
  "system": {"equations": {"y": "-k*(y - sin(t)) + cos(t)"}}, "initial": {"y": 0})j";

inline bool went_over(const JobResult& result, std::size_t member) {
  return result.roughness.at(member) == kernels::went_stiff;
}

}  // namespace twinleap::test
