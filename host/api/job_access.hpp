#pragma once

#include "driver/destination.hpp"
#include "driver/run_summary.hpp"
#include "json/json.hpp"
#include "output/result_arrays.hpp"
#include "twinleap/twinleap.hpp"

namespace twinleap {

/// What the library's own code may know of a Job.
struct JobAccess {
  /// See JobSource::columns.
  static Model model(const Job& job, const Json& columns = {});
  static std::vector<Source> sources(const Job& job, const Model& model);
};

/// A Result with what only Python reads. Compiled programs rely on the layout of Result itself.
struct RunResult {
  Result result;
  std::uint64_t stiff_members = 0;
  /// Each with the name of its recording, which is empty for the members' rows.
  std::vector<std::pair<std::string, ResultArray>> arrays;
};

/// The public functions, for a job whose table has `columns` beside its text. Those are no part of Job, whose
/// layout compiled programs rely on.
RunResult run(const Job& job, const Json& columns, const Options& options);
RunSummary run_to_file(const Job& job, const Json& columns, const Output& output, const Options& options);

}  // namespace twinleap
