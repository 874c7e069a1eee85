#pragma once

#include <chrono>
#include <ctime>

namespace twinleap::bench {

/// Processor time for work on one core, which other programs disturb least; otherwise elapsed time.
class Stopwatch {
 public:
  explicit Stopwatch(bool one_core) : one_core_(one_core), begin_(now()) {}
  double seconds() const { return now() - begin_; }

 private:
  double now() const {
    if (one_core_) return static_cast<double>(std::clock()) / CLOCKS_PER_SEC;
    return std::chrono::duration<double>(std::chrono::steady_clock::now().time_since_epoch()).count();
  }

  bool one_core_;
  double begin_;
};

}  // namespace twinleap::bench
