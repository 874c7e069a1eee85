#include "twinleap/summary.hpp"

#include <algorithm>

#include "driver/run_summary.hpp"
#include "text/durations.hpp"
#include "text/format.hpp"

namespace twinleap {
namespace {

std::string_view faster_writing(const Summary& summary) {
  const bool is_csv = !summary.files.empty() && summary.files.front().extension() == ".csv";
  return is_csv ? "HDF5 (-o FILE.h5) is faster than CSV" : "the disk or the reader sets the pace";
}

}  // namespace

std::string to_string(const Summary& summary) { return to_string(RunSummary{summary}); }

std::string to_string(const RunSummary& run) {
  const Summary& summary = run.summary;
  std::string text;
  const auto line = [&](std::string_view label, std::string_view value) {
    text += fmt::format("{:<20}{}\n", label, value);
  };
  line("back end", summary.backend);
  line("members", summary.resumed_members == 0
                      ? fmt::format("{}", summary.members)
                      : fmt::format("{} ({} from the checkpoint)", summary.members, summary.resumed_members));
  for (const StatusCount& status : summary.statuses)
    line(fmt::format("  {} ", status.name), status.advice.empty()
                                                ? fmt::format("{}", status.count)
                                                : fmt::format("{}: {}", status.count, status.advice));
  if (run.stiff_members > 0)
    line("stiff members", fmt::format("{} went over to `rosenbrock`", run.stiff_members));
  if (summary.worst_energy_error)
    line("worst energy error", fmt::format("{:.2e}", *summary.worst_energy_error));
  if (summary.seconds) {
    constexpr double worth_telling = 0.2;
    line("time", summary.setup_seconds < worth_telling
                     ? duration_text(*summary.seconds)
                     : fmt::format("{} ({} of it compiling and starting)", duration_text(*summary.seconds),
                                   duration_text(summary.setup_seconds)));
    constexpr double worth_advice = 1;
    if (run.writing_seconds > std::max(worth_advice, *summary.seconds / 2))
      line("writing", fmt::format("{}, most of the time: {}", duration_text(run.writing_seconds),
                                  faster_writing(summary)));
  }
  for (const std::filesystem::path& file : summary.files) line("wrote", file.string());
  return text;
}

}  // namespace twinleap
