#pragma once

#include <filesystem>

namespace twinleap {

/// A file that is written under a hidden name beside its destination, and gets its name only when whole.
class PendingFile {
 public:
  /// Creates the empty hidden file. Throws InputError when the destination cannot be written.
  explicit PendingFile(std::filesystem::path destination);
  PendingFile(const PendingFile&) = delete;
  PendingFile& operator=(const PendingFile&) = delete;
  /// Removes the hidden file, unless committed.
  ~PendingFile();

  const std::filesystem::path& path() const { return path_; }
  const std::filesystem::path& destination() const { return destination_; }
  /// Flushes the file to the disk and renames it. The writer must have closed it.
  void commit();

 private:
  std::filesystem::path destination_, path_;
  bool committed_ = false;
};

}  // namespace twinleap
