#pragma once

#include <memory>

#include "driver/dispatcher.hpp"

namespace twinleap {

struct Worker {
  std::unique_ptr<Engine> engine;
  BatchLimits batch_limits;
  double patience_seconds = 1.5;  ///< The least time between looks for members that hold the run up.
};

/// The driver loop: advances batches in slices, and takes the next as soon as the device has room for it,
/// until there are none or the run stops.
void work(const Model& model, const Worker& worker, Dispatcher& dispatcher);

}  // namespace twinleap
