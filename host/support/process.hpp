#pragma once

#include <filesystem>
#include <optional>
#include <string>
#include <string_view>
#include <vector>

namespace twinleap {

struct ProcessResult {
  int status = 0;      ///< The exit status, or 128 plus the signal that ended it.
  std::string output;  ///< Standard output and standard error together.
};

/// The executable file of that name on PATH; a name with a slash is taken as a path.
std::optional<std::filesystem::path> find_program(std::string_view name);

/// Runs arguments[0], with no shell, and waits for it. Throws Error when it cannot be started. The wait is an
/// interruption point, which ends the program and those that it started.
ProcessResult run_process(const std::vector<std::string>& arguments, std::string_view input = {});

}  // namespace twinleap
