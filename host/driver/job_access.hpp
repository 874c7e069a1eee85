#pragma once

#include "driver/destination.hpp"
#include "twinleap/job.hpp"

namespace twinleap {

/// What the library's own code may know of a Job.
struct JobAccess {
  /// See JobSource::columns.
  static void set_columns(Job& job, Json columns);
  static Model model(const Job& job);
  static std::vector<Source> sources(const Job& job, const Model& model);
};

}  // namespace twinleap
