#include "codegen/cache.hpp"

#include <fcntl.h>
#include <sys/stat.h>
#include <unistd.h>

#include <algorithm>
#include <cstdlib>
#include <vector>

#include "codegen/cache_folder.hpp"
#include "support/embedded.hpp"
#include "support/files.hpp"
#include "text/format.hpp"

namespace twinleap {
namespace {

namespace fs = std::filesystem;

constexpr std::size_t cache_digest_size = 16;
constexpr std::string_view cache_extension = ".kernel";

std::string cache_digest(std::string_view bytes) {
  return fmt::format("{:0{}x}", std::hash<std::string_view>{}(bytes), cache_digest_size);
}

/// An entry holds the whole key, so that a collision of names is harmless; the contents; and their digest.
struct CacheEntry {
  CacheEntry(const File& folder, std::string_view own_key) : key(own_key) {
    for (const EmbeddedFile& header : kernel_headers()) key += cache_digest(header.text);
    path = fs::path(folder.path_in_process()) / cache_digest(key).append(cache_extension);
  }

  std::string key;
  fs::path path;
};

/// Also the draft of one, which a killed run may have left. The folder may hold other files of the user's.
bool is_cache_entry(std::string_view name) {
  return name.find_first_not_of("0123456789abcdef") == cache_digest_size &&
         name.substr(cache_digest_size).starts_with(cache_extension);
}

void trim_cache(const fs::path& newest, std::uintmax_t limit) {
  struct Use {
    fs::file_time_type time;
    std::uintmax_t bytes;
    fs::path path;
  };
  std::vector<Use> uses;
  std::uintmax_t total = 0;
  std::error_code error, gone;
  for (fs::directory_iterator entry(newest.parent_path(), error), end; !error && entry != end;
       entry.increment(error)) {
    if (!is_cache_entry(entry->path().filename().native())) continue;
    const std::uintmax_t bytes = entry->file_size(gone);
    if (gone) continue;
    total += bytes;
    if (entry->path() != newest) uses.push_back({entry->last_write_time(gone), bytes, entry->path()});
  }
  std::ranges::sort(uses, {}, &Use::time);
  for (const Use& use : uses) {
    if (total <= limit) return;
    fs::remove(use.path, gone);
    total -= use.bytes;
  }
}

}  // namespace

std::optional<std::string> find_cached(std::string_view key) {
  const std::optional<File> folder = open_cache_folder();
  if (!folder) return std::nullopt;
  const CacheEntry entry(*folder, key);
  const std::optional<std::string> bytes = read_whole_file(entry.path);
  const std::size_t extra = entry.key.size() + cache_digest_size;
  if (!bytes || bytes->size() < extra || !bytes->starts_with(entry.key)) return std::nullopt;
  std::string contents = bytes->substr(entry.key.size(), bytes->size() - extra);
  if (!bytes->ends_with(cache_digest(contents))) return std::nullopt;
  ::utimensat(AT_FDCWD, entry.path.c_str(), nullptr, 0);  // Its time is that of its last use.
  return contents;
}

void store_in_cache(std::string_view key, const std::string& contents) {
  const std::uintmax_t limit = cache_limit_bytes();
  const std::optional<File> folder = open_cache_folder();
  if (!folder) return;
  const CacheEntry entry(*folder, key);
  std::string draft = entry.path.string() + ".XXXXXX";
  const bool has_draft =
      File(::mkostemp(draft.data(), O_CLOEXEC), "").is_open();  // Private, under any umask.
  if (!has_draft || !write_whole_file(draft, entry.key + contents + cache_digest(contents)) ||
      ::rename(draft.c_str(), entry.path.c_str()) != 0) {
    const std::string reason = system_reason();
    if (has_draft) ::unlink(draft.c_str());
    warn_of_no_cache(folder->name(), reason);
  }
  trim_cache(entry.path, limit);
}

std::string cached(std::string_view key, const std::function<std::string()>& build) {
  if (auto contents = find_cached(key)) return *std::move(contents);
  std::string contents = build();
  store_in_cache(key, contents);
  return contents;
}

}  // namespace twinleap
