#pragma once

#include <chrono>

#include "support/interruption.hpp"
#include "twinleap/error.hpp"
#include "twinleap/options.hpp"

namespace twinleap {

class Stopwatch {
 public:
  double seconds() const { return std::chrono::duration<double>(Clock::now() - start_).count(); }

 private:
  using Clock = std::chrono::steady_clock;
  Clock::time_point start_ = Clock::now();
};

/// The caller's callbacks, for use on the caller's thread.
class Notices {
 public:
  explicit Notices(const Options& options) : options_(options), interruptions_(options.cancelled) {}

  void warn(const std::string& warning) {
    warnings_.push_back(warning);
    if (options_.warning) options_.warning(warning);
  }
  void show(const Progress& progress) const {
    if (options_.progress) options_.progress(progress);
  }
  void throw_if_cancelled() const {
    if (options_.cancelled && options_.cancelled()) throw Cancelled("interrupted");
  }
  const std::vector<std::string>& warnings() const { return warnings_; }

 private:
  const Options& options_;
  InterruptionScope interruptions_;
  std::vector<std::string> warnings_;
};

}  // namespace twinleap
