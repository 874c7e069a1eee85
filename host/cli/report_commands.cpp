// The commands that only print: check, bench, list, new and devices.

#include <algorithm>

#include "api/bench.hpp"
#include "api/job_access.hpp"
#include "cli/commands.hpp"
#include "cli/terminal.hpp"
#include "job/read_job.hpp"
#include "text/durations.hpp"
#include "text/format.hpp"

namespace twinleap::cli {
namespace {

double steps_a_second(const Timing& timing) { return timing.seconds ? timing.steps / *timing.seconds : 0; }

std::vector<std::string> bench_row(const Timing& timing, double cpu_speed) {
  const bool timed = timing.seconds.has_value();
  std::string difference = fmt::format("{:.1e}", timing.difference);
  if (timing.other_statuses > 0) difference += fmt::format(", and {} statuses", timing.other_statuses);
  return {timing.description,
          fmt::format("{}", timing.members),
          timed ? duration_text(timing.setup_seconds) : "-",
          timing.seconds ? duration_text(*timing.seconds) : "-",
          timed ? fmt::format("{:.3e}", steps_a_second(timing)) : "-",
          timed && cpu_speed > 0 ? fmt::format("{:.3g}", steps_a_second(timing) / cpu_speed) : "-",
          timing.backend == Backend::reference ? "-" : difference};
}

}  // namespace

Options warning_options(const Arguments& arguments) {
  Options options = arguments.options;
  options.warning = print_warning;
  return options;
}

ExitStatus check_command(const Arguments& arguments) {
  ExitStatus status = success;
  for (const Verdict& verdict : check(job_of(arguments), warning_options(arguments))) {
    print(verdict.report);
    if (!verdict.passed) status = failure;
  }
  return status;
}

ExitStatus bench_command(const Arguments& arguments) {
  const std::vector<Timing> timings =
      bench(JobAccess::model(job_of(arguments)), warning_options(arguments), arguments.bench_seconds);
  double cpu_speed = 0;
  for (const Timing& timing : timings)
    if (timing.backend == Backend::cpu) cpu_speed = steps_a_second(timing);

  TextTable table{
      {"back end", "members", "start-up", "time", "steps/s", "speed-up over cpu", "largest difference"}};
  for (const Timing& timing : timings) table.push_back(bench_row(timing, cpu_speed));
  print_table(table);
  print(fmt::format(
      "Differences are from the reference, over max(1, |x|), on its {} members. Chaos amplifies them;\n"
      "`twinleap check` tells that from a fault.\n",
      timings.front().members));
  if (std::any_of(timings.begin(), timings.end(), [](const Timing& timing) { return !timing.seconds; }))
    print("A simulated device is not timed.\n");
  return success;
}

ExitStatus list_command(const Arguments& /*arguments*/) {
  const auto section = [](std::string_view heading, const std::vector<CatalogueEntry>& entries) {
    TextTable table;
    for (const CatalogueEntry& entry : entries) table.push_back({entry.name, entry.description});
    print(fmt::format("{}\n", heading));
    print_table(table, "  ");
  };
  const Catalogue all = catalogue();
  section("Systems (`twinleap new NAME` prints a job for one)", all.systems);
  section("\nMethod presets", all.presets);
  section("\nSchemes", all.schemes);
  section("\nCouplings", all.couplings);
  section("\nMeasures", all.measures);
  return success;
}

ExitStatus new_command(const Arguments& arguments) {
  print(starter_job(arguments.input));
  return success;
}

ExitStatus devices_command(const Arguments& /*arguments*/) {
  print(describe_devices());
  return success;
}

}  // namespace twinleap::cli
