#include "codegen/cache.hpp"

#include <fmt/core.h>
#include <sys/stat.h>
#include <unistd.h>

#include <cstdlib>
#include <filesystem>
#include <optional>

#include "support/embedded.hpp"
#include "support/files.hpp"
#include "twinleap/error.hpp"

namespace twinleap {
namespace {

namespace fs = std::filesystem;

std::string cache_digest(std::string_view bytes) {
  return fmt::format("{:016x}", std::hash<std::string_view>{}(bytes));
}

std::optional<fs::path> configured_cache_folder() {
  const auto setting = [](const char* name) {
    const char* value = std::getenv(name);
    return fs::path(value != nullptr ? value : "");
  };
  if (const fs::path own = setting("TWINLEAP_CACHE"); !own.empty()) return own;
  if (const fs::path shared = setting("XDG_CACHE_HOME"); shared.is_absolute()) return shared / "twinleap";
  if (const fs::path home = setting("HOME"); home.is_absolute()) return home / ".cache" / "twinleap";
  return std::nullopt;
}

/// Entries are code that we run, so a folder that someone else can write is no cache.
std::optional<fs::path> private_cache_folder() {
  auto folder = configured_cache_folder();
  if (!folder) return std::nullopt;
  std::error_code ignored;
  fs::create_directories((*folder / "").parent_path().parent_path(), ignored);
  mkdir(folder->c_str(), S_IRWXU);
  struct stat facts {};
  const bool is_private = stat(folder->c_str(), &facts) == 0 && S_ISDIR(facts.st_mode) &&
                          facts.st_uid == geteuid() && (facts.st_mode & (S_IWGRP | S_IWOTH)) == 0;
  return is_private ? folder : std::nullopt;
}

// An entry is the whole key, so that a collision of names is harmless; the contents; and their digest.
std::optional<std::string> read_cache_entry(const fs::path& path, const std::string& key) {
  const auto entry = read_whole_file(path);
  const std::size_t digest_size = cache_digest("").size();
  if (!entry || entry->size() < key.size() + digest_size || !entry->starts_with(key)) return std::nullopt;
  std::string contents = entry->substr(key.size(), entry->size() - key.size() - digest_size);
  if (!entry->ends_with(cache_digest(contents))) return std::nullopt;
  return contents;
}

void write_cache_entry(const fs::path& path, const std::string& key, const std::string& contents) {
  try {
    const ScratchFolder beside(path.parent_path());
    const fs::path draft = beside.path() / "entry";
    std::error_code ignored;
    if (write_whole_file(draft, key + contents + cache_digest(contents))) fs::rename(draft, path, ignored);
  } catch (const Error&) {
    // A cache that cannot be written costs only time.
  }
}

}  // namespace

std::string cached(std::string_view key, const std::function<std::string()>& build) {
  const auto folder = private_cache_folder();
  if (!folder) return build();
  std::string whole_key(key);
  for (const EmbeddedFile& header : kernel_headers()) whole_key += cache_digest(header.text);
  const fs::path path = *folder / (cache_digest(whole_key) + ".kernel");
  if (auto contents = read_cache_entry(path, whole_key)) return *std::move(contents);
  std::string contents = build();
  write_cache_entry(path, whole_key, contents);
  return contents;
}

}  // namespace twinleap
