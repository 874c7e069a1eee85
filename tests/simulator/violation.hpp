#pragma once

#include <cstdio>
#include <cstdlib>
#include <string>

namespace twinleap::simulator {

constexpr int violation_exit_status = 70;

/// The program broke a rule of CUDA, or used something that is not simulated. An error code could be
/// handled or ignored, so this ends the process.
[[noreturn]] inline void violation(const std::string& what) {
  std::fprintf(stderr, "simulator: %s\n", what.c_str());
  std::_Exit(violation_exit_status);
}

}  // namespace twinleap::simulator
