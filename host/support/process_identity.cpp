#include "support/process_identity.hpp"

#include <unistd.h>

#include <array>
#include <cerrno>
#include <csignal>
#include <iterator>
#include <sstream>
#include <vector>

#include "support/files.hpp"
#include "text/format.hpp"

namespace twinleap {
namespace {

/// Equal for processes that mean the same by a process's number.
std::uint64_t process_table_identity() {
  std::array<char, 256> host{};
  ::gethostname(host.data(), host.size() - 1);
  std::error_code ignored;
  return std::hash<std::string>{}(host.data() +
                                  read_whole_file("/proc/sys/kernel/random/boot_id").value_or("") +
                                  std::filesystem::read_symlink("/proc/self/ns/pid", ignored).string());
}

struct ProcessFacts {
  bool has_ended = false;
  std::uint64_t start = 0;  ///< In ticks since the boot. It tells apart processes that had one number.
};

std::optional<ProcessFacts> facts_of_process(pid_t process) {
  // Places after the program's name, which may hold anything.
  constexpr std::size_t state = 0, threads = 17, start = 19;
  const std::string line = read_whole_file(fmt::format("/proc/{}/stat", process)).value_or("");
  std::istringstream words(line.substr(line.rfind(')') + 1));
  const std::vector<std::string> fields{std::istream_iterator<std::string>(words), {}};
  if (fields.size() <= start) return std::nullopt;
  return ProcessFacts{fields[state] == "Z" && fields[threads] == "1", std::stoull(fields[start])};
}

}  // namespace

std::string process_identity() {
  return fmt::format("{:x}-{:x}-{:x}", process_table_identity(), ::getpid(),
                     facts_of_process(::getpid()).value_or(ProcessFacts{}).start);
}

ProcessState state_of_process(std::string_view identity) {
  std::uint64_t table = 0, start = 0;
  pid_t process = 0;
  char dash = 0;
  std::istringstream text{std::string(identity)};
  if (!(text >> std::hex >> table >> dash >> process >> dash >> start) || process <= 0)
    return ProcessState::unnamed;
  if (table != process_table_identity()) return ProcessState::elsewhere;
  if (const auto facts = facts_of_process(process))
    return facts->has_ended || facts->start != start ? ProcessState::dead : ProcessState::alive;
  // /proc may hide the processes of other users.
  return ::kill(process, 0) != 0 && errno == ESRCH ? ProcessState::dead : ProcessState::alive;
}

}  // namespace twinleap
