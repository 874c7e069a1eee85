#pragma once

#include "support/interruption.hpp"
#include "twinleap/error.hpp"
#include "twinleap/options.hpp"

namespace twinleap {

/// The caller's callbacks, for use on the caller's thread. Interruption points there ask its `cancelled`.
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
  const std::vector<std::string>& warnings() const { return warnings_; }

 private:
  const Options& options_;
  InterruptionScope interruptions_;
  std::vector<std::string> warnings_;
};

}  // namespace twinleap
