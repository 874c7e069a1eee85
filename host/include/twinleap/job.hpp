#pragma once

#include <filesystem>
#include <string>
#include <utility>
#include <vector>

namespace twinleap {

/// The text of a job, and the parameters set on top of it. Its mistakes surface, as InputError, when it is
/// run, checked or resolved.
class Job {
 public:
  /// Reads a job file, or the job stored in an HDF5 result.
  static Job from_file(const std::filesystem::path& path);
  /// Messages call it `name`, and its table is looked for in `folder`.
  static Job from_text(std::string json, std::string name = "job", std::filesystem::path folder = ".");

  /// Overrides a parameter, or replaces the sweep axis of that name.
  Job& set(std::string parameter, std::string formula);
  Job& set(std::string parameter, double value);

  /// JSON that stands alone, with the built-in, the preset, the overrides and the table written out.
  std::string resolved() const;

 private:
  friend struct JobAccess;
  Job() = default;

  std::string text_, name_;
  std::filesystem::path file_, folder_;
  std::vector<std::pair<std::string, std::string>> overrides_;
};

}  // namespace twinleap
