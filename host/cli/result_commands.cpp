// The commands that write files: run, merge and plot.
#include <unistd.h>

#include "api/job_access.hpp"
#include "api/merge.hpp"
#include "cli/commands.hpp"
#include "cli/signals.hpp"
#include "cli/terminal.hpp"
#include "output/pending_file.hpp"
#include "text/format.hpp"

namespace twinleap::cli {
namespace {

bool is_standard_output(const std::filesystem::path& path) {
  return is_stream(path) && File(::dup(STDOUT_FILENO), "").is_at(path);
}

Options interactive_options(const Arguments& arguments, const std::filesystem::path& output) {
  Options options = arguments.options;
  // A stream leaves nothing to wind up, and a reader that has paused would hold the run for ever.
  if (!is_stream(output)) options.cancelled = signal_noted;
  options.warning = print_warning;
  const bool rows_go_to_terminal = is_standard_output(output) && ::isatty(STDOUT_FILENO) != 0;
  if (!arguments.quiet && !rows_go_to_terminal) options.progress = show_progress;
  return options;
}

void print_summary(const Arguments& arguments, const RunSummary& run) {
  if (!arguments.quiet)
    print(to_string(run), is_standard_output(run.summary.files.front()) ? stderr : stdout);
}

void draw(const Arguments& arguments, const std::filesystem::path& result,
          const std::filesystem::path& picture, const Model* model) {
  plot_result(result, picture, arguments.plot, model, print_warning);
  if (!arguments.quiet) print(fmt::format("{:<20}{}\n", "drew", picture.string()));
}

/// The model that the picture will show, once it is known that it can be drawn.
std::optional<Model> plan_picture(const Arguments& arguments, const Job& job, const Output& output) {
  const PlotOptions& plot = arguments.plot;
  if (arguments.picture.empty()) {
    if (plot != PlotOptions())
      throw InputError("run: there are flags for a picture, but no picture\n    Add --plot FILE.png.");
    return {};
  }
  if (output.shard.count > 0)
    throw InputError(
        "--plot: a shard is only part of a result\n    Run `twinleap plot` after `twinleap merge`.");
  if (is_stream(output.path))
    throw InputError(
        "--plot: the picture is drawn from the result's file\n    Give -o a file, not a stream.");
  Model model = JobAccess::model(job);
  require_distinct(arguments.picture, JobAccess::sources(job, model));
  check_plot(model, arguments.picture, plot);
  return model;
}

}  // namespace

Job job_of(const Arguments& arguments) {
  Job job = Job::from_file(arguments.input);
  for (const auto& [name, value] : arguments.settings) job.set(name, value);
  return job;
}

ExitStatus run_command(const Arguments& arguments) {
  const Job job = job_of(arguments);
  Output output = arguments.output;
  if (output.path.empty()) output.path = std::filesystem::path(arguments.input).stem() += ".csv";
  const std::optional<Model> model = plan_picture(arguments, job, output);

  const RunSummary run = run_to_file(job, Json(), output, interactive_options(arguments, output.path));
  if (run.summary.files.empty()) return success;  // The first MPI rank speaks for all.
  print_summary(arguments, run);
  if (model) {
    stop_noting_signals();
    if (noted_signal() != 0) throw Cancelled("interrupted before the picture; `twinleap plot` draws it");
    draw(arguments, output.path, arguments.picture, &*model);
  }
  return success;
}

ExitStatus merge_command(const Arguments& arguments) {
  const auto shards = find_shards({arguments.shards.begin(), arguments.shards.end()});
  std::filesystem::path output = arguments.output.path;
  if (output.empty()) {
    output = result_of_shard(shards.front());
    for (const std::filesystem::path& shard : shards)
      if (output.empty() || result_of_shard(shard).filename() != output.filename())
        throw InputError(
            fmt::format("merge: the name {} does not tell where the result goes\n"
                        "    Give the shards, and -o FILE.",
                        shard.string()));
  }
  print_summary(arguments, {merge(shards, output, interactive_options(arguments, output))});
  return success;
}

ExitStatus plot_command(const Arguments& arguments) {
  std::filesystem::path picture = arguments.picture;
  if (picture.empty()) picture = std::filesystem::path(arguments.input).replace_extension(".png");
  require_distinct(picture, {{arguments.input, "the result"}});
  std::optional<Model> model;
  if (!arguments.job_of_result.empty()) {
    const Job job = Job::from_file(arguments.job_of_result);
    model = JobAccess::model(job);
    require_distinct(picture, JobAccess::sources(job, *model));
    for (const std::string& warning : plot_warnings(*model, arguments.job_of_result)) print_warning(warning);
  }
  draw(arguments, arguments.input, picture, model ? &*model : nullptr);
  return success;
}

}  // namespace twinleap::cli
