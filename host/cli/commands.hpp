#pragma once

#include "cli/arguments.hpp"

namespace twinleap::cli {

ExitStatus run_command(const Arguments& arguments);
ExitStatus merge_command(const Arguments& arguments);
ExitStatus plot_command(const Arguments& arguments);
ExitStatus check_command(const Arguments& arguments);
ExitStatus bench_command(const Arguments& arguments);
ExitStatus compile_command(const Arguments& arguments);
ExitStatus list_command(const Arguments& arguments);
ExitStatus new_command(const Arguments& arguments);
ExitStatus devices_command(const Arguments& arguments);

/// The options, with warnings going to the terminal.
Options warning_options(const Arguments& arguments);
/// The job, with every --set.
Job job_of(const Arguments& arguments);

}  // namespace twinleap::cli
