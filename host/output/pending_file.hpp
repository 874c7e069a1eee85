#pragma once

#include <filesystem>
#include <memory>

#include "support/claim.hpp"
#include "support/open_file.hpp"

namespace twinleap {

/// Where symbolic links lead, even to a file that does not exist yet. It stops at /proc/self/fd/N.
std::filesystem::path link_target(std::filesystem::path path);

/// Whether the path is a device, a pipe or an open descriptor such as /dev/stdout: no rename may replace it.
bool is_stream(const std::filesystem::path& path);

/// A file that is written under a hidden name beside its destination, and gets its name only when whole.
/// A symbolic link stays, and its target is replaced. A stream is written in place.
class PendingFile {
 public:
  /// Creates the empty hidden file, and removes those that killed runs left for this destination.
  /// Throws InputError when the destination cannot be written.
  explicit PendingFile(std::filesystem::path destination);
  PendingFile(const PendingFile&) = delete;
  PendingFile& operator=(const PendingFile&) = delete;
  /// Removes the hidden file, unless committed.
  ~PendingFile();

  const std::filesystem::path& path() const { return path_; }
  const std::filesystem::path& destination() const { return destination_; }
  bool in_place() const { return target_.empty(); }
  /// Opens path() for writing.
  File open() const;
  /// Flushes the file to the disk and renames it. The writer must have closed it.
  void commit();

 private:
  void create_hidden_file();
  void remove_abandoned_files() const;

  std::filesystem::path destination_, target_, path_;
  std::unique_ptr<Claim> claim_;
  bool committed_ = false;
};

}  // namespace twinleap
