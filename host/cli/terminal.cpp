#include "cli/terminal.hpp"

#include <sys/ioctl.h>
#include <unistd.h>

#include <algorithm>
#include <cerrno>
#include <cmath>
#include <csignal>

#include "cli/arguments.hpp"
#include "support/open_file.hpp"
#include "text/durations.hpp"
#include "text/format.hpp"
#include "twinleap/error.hpp"

namespace twinleap::cli {
namespace {

std::size_t bar_length = 0;

/// Pads with spaces in place of an escape sequence, which a dumb terminal would show.
void replace_bar(const std::string& line) {
  if (line.empty() && bar_length == 0) return;
  const std::size_t echoed_interrupt = line.empty() ? 2 : 0;
  const std::string text =
      fmt::format("\r{:<{}}{}", line, bar_length + echoed_interrupt, line.empty() ? "\r" : "");
  std::fputs(text.c_str(), stderr);
  bar_length = line.size();
}

std::size_t terminal_columns() {
  winsize size{};
  return ::ioctl(STDERR_FILENO, TIOCGWINSZ, &size) == 0 && size.ws_col > 0 ? size.ws_col : 80;
}

bool is_in_background() {
  const pid_t foreground = ::tcgetpgrp(STDERR_FILENO);
  return foreground > 0 && foreground != ::getpgrp();
}

}  // namespace

void print(std::string_view text, std::FILE* stream) {
  replace_bar("");
  std::fwrite(text.data(), 1, text.size(), stream);
  if ((std::fflush(stream) == 0 && std::ferror(stream) == 0) || stream != stdout) return;
  if (errno == EPIPE) ::_exit(signal_base + SIGPIPE);  // As in `twinleap list | head`: no news.
  const std::string reason = system_reason();
  throw Error("standard output: cannot write: " + reason);
}

void print_warning(const std::string& warning) { print(fmt::format("warning: {}\n", warning), stderr); }

void show_progress(const Progress& progress) {
  if (::isatty(STDERR_FILENO) == 0 || is_in_background()) return;
  std::string left;
  if (progress.fraction >= 1)
    left = ", writing";
  else if (std::isfinite(progress.seconds_left))
    left = progress.seconds_left < 10 ? fmt::format(", {} s left", std::ceil(progress.seconds_left))
                                      : fmt::format(", {} left", duration_text(progress.seconds_left));

  const std::size_t room = std::max<std::size_t>(terminal_columns(), 4) - 3;
  const std::size_t width = std::min<std::size_t>(30, room / 3);
  const auto filled = static_cast<std::size_t>(progress.fraction * static_cast<double>(width));
  const std::string line =
      fmt::format("{:3.0f}% [{:<{}}] {}/{} ended{}", std::floor(100 * progress.fraction),
                  std::string(filled, '#'), width, progress.finished, progress.members, left);
  replace_bar(line.substr(0, room));
}

void print_table(const TextTable& table, std::string_view indent) {
  std::vector<std::size_t> widths;
  for (const auto& row : table) {
    widths.resize(std::max(widths.size(), row.size()));
    for (std::size_t c = 0; c < row.size(); ++c) widths[c] = std::max(widths[c], row[c].size());
  }
  for (const auto& row : table) {
    std::string line(indent);
    for (std::size_t c = 0; c + 1 < row.size(); ++c) line += fmt::format("{:<{}}  ", row[c], widths[c]);
    print(line + row.back() + '\n');
  }
}

}  // namespace twinleap::cli
