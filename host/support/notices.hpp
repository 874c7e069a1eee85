#pragma once

#include "support/interruption.hpp"
#include "twinleap/error.hpp"
#include "twinleap/options.hpp"

namespace twinleap {

/// The caller's callbacks, for use on the caller's thread. Interruption points there ask its `cancelled`.
class Notices {
 public:
  explicit Notices(const Options& options);
  ~Notices();

  void warn(const std::string& warning);
  void show(const Progress& progress) const;
  const std::vector<std::string>& warnings() const { return warnings_; }

 private:
  const Options& options_;
  InterruptionScope interruptions_;
  Notices* outer_;
  std::vector<std::string> warnings_;
};

/// For code below the engines: gives a warning to this thread's Notices, if it has any and they lack it.
void warn_once(const std::string& warning);

}  // namespace twinleap
