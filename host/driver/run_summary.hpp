#pragma once

#include "twinleap/summary.hpp"

namespace twinleap {

/// A Summary with what only the command prints. Compiled programs rely on the layout of Summary itself.
struct RunSummary {
  Summary summary;
  double writing_seconds = 0;  ///< Spent turning finished batches into the result, partly beside computing.
  std::uint64_t stiff_members = 0;  ///< Those that went over to the method `rosenbrock` by themselves.
};

std::string to_string(const RunSummary& summary);

}  // namespace twinleap
