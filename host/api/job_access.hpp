#pragma once

#include "driver/destination.hpp"
#include "driver/run_summary.hpp"
#include "json/json.hpp"
#include "twinleap/twinleap.hpp"

namespace twinleap {

/// What the library's own code may know of a Job.
struct JobAccess {
  /// See JobSource::columns.
  static Model model(const Job& job, const Json& columns = {});
  static std::vector<Source> sources(const Job& job, const Model& model);
};

/// The public functions, for a job whose table has `columns` beside its text. Those are no part of Job, whose
/// layout compiled programs rely on.
Result run(const Job& job, const Json& columns, const Options& options);
RunSummary run_to_file(const Job& job, const Json& columns, const Output& output, const Options& options);

}  // namespace twinleap
