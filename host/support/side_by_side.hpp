#pragma once

#include <functional>

namespace twinleap {

/// Runs `own` on this thread and `other` on a new one. That one is cancelled with this, and its warnings and
/// its failure arrive here.
void run_side_by_side(const std::function<void()>& own, const std::function<void()>& other);

}  // namespace twinleap
