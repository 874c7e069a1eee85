#include "support/notices.hpp"

#include <algorithm>
#include <utility>

namespace twinleap {
namespace {

thread_local Notices* innermost_notices = nullptr;

}  // namespace

Notices::Notices(const Options& options)
    : options_(options), interruptions_(options.cancelled), outer_(std::exchange(innermost_notices, this)) {}

Notices::~Notices() { innermost_notices = outer_; }

void Notices::warn(const std::string& warning) {
  warnings_.push_back(warning);
  if (options_.warning) options_.warning(warning);
}

void Notices::show(const Progress& progress) const {
  if (options_.progress) options_.progress(progress);
}

void warn_once(const std::string& warning) {
  if (innermost_notices != nullptr && std::ranges::count(innermost_notices->warnings(), warning) == 0)
    innermost_notices->warn(warning);
}

}  // namespace twinleap
