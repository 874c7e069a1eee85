#pragma once

#include "twinleap/summary.hpp"

namespace twinleap {

/// A Summary with what only the command prints. Compiled programs rely on the layout of Summary itself.
struct RunSummary {
  Summary summary;
  double writing_seconds = 0;  ///< Spent turning finished batches into the result, partly beside computing.
};

std::string to_string(const RunSummary& summary);

}  // namespace twinleap
