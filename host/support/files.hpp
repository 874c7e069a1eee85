#pragma once

#include <cstdint>
#include <filesystem>
#include <functional>
#include <optional>
#include <string>
#include <string_view>

namespace twinleap {

/// Sees each piece of a file as it arrives, with the least size that the whole can have. It may throw.
using ReadGuard = std::function<void(std::string_view piece, std::uintmax_t least_size)>;

/// A file or a pipe. Nothing when it cannot be read, and errno then says why.
std::optional<std::string> read_whole_file(const std::filesystem::path& path, const ReadGuard& guard = {});
/// Whether all of it was written.
bool write_whole_file(const std::filesystem::path& path, std::string_view bytes);

/// A new folder that only the user can enter, removed with its contents at the end of the scope.
class ScratchFolder {
 public:
  /// Throws Error when `parent` cannot hold one.
  explicit ScratchFolder(const std::filesystem::path& parent = temporary_root());
  ScratchFolder(const ScratchFolder&) = delete;
  ScratchFolder& operator=(const ScratchFolder&) = delete;
  ~ScratchFolder();

  const std::filesystem::path& path() const { return path_; }

 private:
  static std::filesystem::path temporary_root();

  std::filesystem::path path_;
};

}  // namespace twinleap
