#include "twinleap/summary.hpp"

#include <fmt/format.h>

#include <algorithm>

#include "text/durations.hpp"

namespace twinleap {

std::string to_string(const Summary& summary) {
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
  if (summary.worst_energy_error)
    line("worst energy error", fmt::format("{:.2e}", *summary.worst_energy_error));
  if (summary.seconds) {
    constexpr double worth_telling = 0.2;
    line("time", summary.setup_seconds < worth_telling
                     ? duration_text(*summary.seconds)
                     : fmt::format("{} ({} of it compiling and starting)", duration_text(*summary.seconds),
                                   duration_text(summary.setup_seconds)));
  }
  for (const std::filesystem::path& file : summary.files) line("wrote", file.string());
  return text;
}

}  // namespace twinleap
