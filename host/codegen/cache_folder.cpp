#include "codegen/cache_folder.hpp"

#include <fcntl.h>
#include <sys/stat.h>
#include <unistd.h>

#include <cerrno>
#include <cstdlib>

#include "support/notices.hpp"
#include "text/format.hpp"
#include "text/message.hpp"
#include "text/number.hpp"

namespace twinleap {
namespace {

namespace fs = std::filesystem;

std::string cache_setting(const char* name) {
  const char* value = std::getenv(name);
  return value != nullptr ? value : "";
}

std::optional<fs::path> configured_cache_folder() {
  if (const fs::path own = cache_setting("TWINLEAP_CACHE"); !own.empty()) return own;
  if (const fs::path shared = cache_setting("XDG_CACHE_HOME"); shared.is_absolute())
    return shared / "twinleap";
  if (const fs::path home = cache_setting("HOME"); home.is_absolute()) return home / ".cache" / "twinleap";
  return std::nullopt;
}

std::optional<File> make_and_open_folder(const fs::path& path, int flags) {
  const int failure = ::mkdir(path.c_str(), S_IRWXU) == 0 || errno == EEXIST ? 0 : errno;
  File folder = File::open(path, O_PATH | O_DIRECTORY | flags);
  if (folder.is_open()) return folder;
  if (failure != 0) errno = failure;
  warn_of_no_cache(path.string(), system_reason());
  return std::nullopt;
}

/// Entries are code that we run. Empty when nobody else can put one there.
std::string_view danger_of(const File& folder) {
  struct stat facts {};
  if (::fstat(folder.descriptor(), &facts) != 0 || facts.st_uid != ::geteuid())
    return "it belongs to another user";
  return (facts.st_mode & (S_IWGRP | S_IWOTH)) != 0 ? "other users can write there" : "";
}

}  // namespace

void warn_of_no_cache(std::string_view place, std::string_view cause) {
  warn_once(
      fmt::format("{}: compiled kernels cannot be kept, so every run compiles: {}\n"
                  "    Set TWINLEAP_CACHE to a folder that you alone can write.",
                  place, cause));
}

std::optional<File> open_cache_folder() {
  const std::optional<fs::path> path = configured_cache_folder();
  if (!path) {
    warn_of_no_cache("the cache", "HOME is not set");
    return std::nullopt;
  }
  std::error_code ignored;
  fs::create_directories((*path / "").parent_path().parent_path(), ignored);
  std::optional<File> folder = make_and_open_folder(*path, 0);
  if (!folder || danger_of(*folder).empty()) return folder;

  // Others may remove a private folder inside a shared one, but cannot put anything into it.
  folder = make_and_open_folder(*path / fmt::format("user-{}", ::geteuid()), O_NOFOLLOW);
  if (!folder || danger_of(*folder).empty()) return folder;
  warn_of_no_cache(folder->name(), danger_of(*folder));
  return std::nullopt;
}

std::uintmax_t cache_limit_bytes() {
  constexpr double usual = 500, largest = 1e9;
  const std::string text = cache_setting("TWINLEAP_CACHE_MB");
  const double megabytes = text.empty() ? usual : parse_number(text).value_or(0);
  if (!(megabytes >= 1 && megabytes <= largest))
    refuse("TWINLEAP_CACHE_MB", in_quotes(text) + " is not a size",
           fmt::format("Give a number of megabytes, from 1 up, or unset it for {}.", usual));
  return static_cast<std::uintmax_t>(megabytes * 1e6);
}

}  // namespace twinleap
