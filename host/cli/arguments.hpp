#pragma once

#include <string>
#include <vector>

#include "plot/plot.hpp"
#include "twinleap/twinleap.hpp"

namespace twinleap::cli {

enum ExitStatus : int { success = 0, failure = 1, bad_input = 2, signal_base = 128 };

/// A command line, parsed.
struct Arguments {
  ExitStatus (*command)(const Arguments&) = nullptr;  ///< Null when --help or --version has been answered.
  std::string input;                                  ///< The job, the result to plot, or a system's name.
  std::vector<std::string> shards;
  std::vector<std::pair<std::string, std::string>> settings;
  Options options;
  Output output;
  std::vector<int> architectures;  ///< 90 for sm_90.
  std::string kernel_folder;
  std::string picture;
  std::string job_of_result;  ///< For `plot`.
  PlotOptions plot;
  double bench_seconds = 2;
  bool quiet = false;
};

/// Throws InputError.
Arguments parse_arguments(int argc, const char* const* argv);

}  // namespace twinleap::cli
