// The whole public interface; docs/library.md is its manual.
#pragma once

#include <filesystem>
#include <string>
#include <string_view>
#include <vector>

#include "twinleap/error.hpp"
#include "twinleap/job.hpp"
#include "twinleap/options.hpp"
#include "twinleap/result.hpp"
#include "twinleap/summary.hpp"

namespace twinleap {

std::string_view version();

/// A line for each GPU and back end of this machine, or for what it lacks.
std::string describe_devices();

/// Runs a job into memory.
Result run(const Job& job, const Options& options = {});

/// Runs a job to a file, in bounded memory. The file gets its name only when it is whole.
Summary run_to_file(const Job& job, const Output& output, const Options& options = {});

/// Joins every shard of a job, given in any order, into the result that one run would have written.
Summary merge(const std::vector<std::filesystem::path>& shards, const std::filesystem::path& output,
              const Options& options = {});

/// One back end, set against the reference on a sample of the members.
struct Verdict {
  std::string backend;
  bool passed = false;
  std::string report;  ///< For people.
};

/// Validates Options::backend; when that is `automatic`, cpu and every GPU.
std::vector<Verdict> check(const Job& job, const Options& options = {});

}  // namespace twinleap
