#pragma once

#include <cstddef>
#include <cstdint>
#include <filesystem>
#include <span>
#include <string>
#include <string_view>

namespace twinleap {

/// An open file. A failed operation throws Error, with the file's name and the system's reason.
class File {
 public:
  /// Takes over the result of open(2), which may be -1. Messages call the file `name`.
  File(int descriptor, std::string name) : descriptor_(descriptor), name_(std::move(name)) {}
  File() = default;
  File(File&& other) noexcept { *this = std::move(other); }
  File& operator=(File&& other) noexcept;
  ~File();

  /// Not open when that failed, and errno then says why.
  static File open(const std::filesystem::path& path, int flags);
  /// A file with no name, which goes when it is closed.
  static File temporary(const std::filesystem::path& folder);
  /// One that needs no writable folder.
  static File in_memory(std::string_view bytes = {});

  bool is_open() const { return descriptor_ >= 0; }
  int descriptor() const { return descriptor_; }
  /// A path under which this process can open it, even if it has no name.
  std::string path_in_process() const;
  const std::string& name() const { return name_; }
  void rename_in_messages(std::string name) { name_ = std::move(name); }
  std::uint64_t size() const;
  /// Whether `path` still names this file.
  bool is_at(const std::filesystem::path& path) const;

  void write(std::span<const std::byte> bytes);
  void write_at(std::uint64_t offset, std::span<const std::byte> bytes);
  /// The next bytes, of a pipe too. Returns their number: 0 at the end, or -1 with errno set.
  std::ptrdiff_t read_some(std::span<char> room) const;
  void read_at(std::uint64_t offset, std::span<std::byte> bytes) const;
  void truncate(std::uint64_t size);
  /// Frees the space of a part that will not be read again, where the file system can.
  void release(std::uint64_t offset, std::uint64_t length) const;

  /// Sets the disk writing without waiting for it, so that a later sync is short.
  void begin_sync() const;
  void sync() const;
  /// Network file systems may report a failed write only here.
  void close();

  enum class Lock { taken, busy, unsupported };
  /// An exclusive lock, which ends when the file is closed or the process dies.
  Lock try_lock() const;

 private:
  [[noreturn]] void fail(std::string_view action) const;

  int descriptor_ = -1;
  std::string name_;
};

/// The system's words for errno.
std::string system_reason();
/// The folder that holds `path`; "." for a bare name.
std::filesystem::path folder_of(const std::filesystem::path& path);
/// Makes the names in a folder survive a power cut, where the file system can.
void sync_folder(const std::filesystem::path& folder);

}  // namespace twinleap
