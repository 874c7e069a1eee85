#pragma once

#include <cstdint>
#include <filesystem>
#include <optional>
#include <string>
#include <vector>

namespace twinleap {

struct StatusCount {
  std::string name;
  std::uint64_t count = 0;
  std::string advice;  ///< What to do about a failure; empty for `ok` and for stops.
};

struct Summary {
  std::string backend;  ///< For people: "cpu (AVX-512, 2 threads)".
  std::string target;   ///< Runs with the same target give the same bits.
  std::uint64_t members = 0;
  std::uint64_t resumed_members = 0;  ///< Those that a checkpoint had finished.
  std::optional<double> seconds;      ///< Absent on a simulated device.
  double setup_seconds = 0;           ///< The part of `seconds` spent reading the job and compiling it.
  std::vector<StatusCount> statuses;  ///< Those that occurred.
  std::optional<double> worst_energy_error;  ///< Among the members that did not fail, if it was measured.
  std::vector<std::string> warnings;
  std::vector<std::filesystem::path> files;  ///< The main one first; none on MPI ranks other than the first.
};

/// The lines that the command prints, without the warnings.
std::string to_string(const Summary& summary);

}  // namespace twinleap
