#include "support/open_file.hpp"

#include <fcntl.h>
#include <sys/file.h>
#include <sys/mman.h>
#include <sys/stat.h>
#include <unistd.h>

#include <cerrno>
#include <system_error>
#include <utility>

#include "text/format.hpp"
#include "twinleap/error.hpp"

namespace twinleap {

std::string system_reason() { return std::generic_category().message(errno); }

std::filesystem::path folder_of(const std::filesystem::path& path) {
  return path.has_parent_path() ? path.parent_path() : ".";
}

void sync_folder(const std::filesystem::path& folder) {
  const int descriptor = ::open(folder.c_str(), O_RDONLY | O_DIRECTORY | O_CLOEXEC);
  if (descriptor < 0) return;
  ::fsync(descriptor);
  ::close(descriptor);
}

File& File::operator=(File&& other) noexcept {
  std::swap(descriptor_, other.descriptor_);
  std::swap(name_, other.name_);
  return *this;
}

File::~File() {
  if (is_open()) ::close(descriptor_);
}

File File::open(const std::filesystem::path& path, int flags) {
  File file(-1, path.string());
  file.descriptor_ = ::open(path.c_str(), flags | O_CLOEXEC, 0666);
  return file;
}

File File::temporary(const std::filesystem::path& folder) {
  std::string path = folder / ".twinleap-XXXXXX";
  File file(-1, fmt::format("a temporary file in {}", folder.string()));
  file.descriptor_ = ::mkostemp(path.data(), O_CLOEXEC);
  if (!file.is_open()) file.fail("create");
  ::unlink(path.c_str());
  return file;
}

File File::in_memory(std::string_view bytes) {
  File file(-1, "a file in memory");
  file.descriptor_ = ::memfd_create("twinleap", MFD_CLOEXEC);
  if (!file.is_open()) file = temporary(std::filesystem::temp_directory_path());
  file.write_at(0, std::as_bytes(std::span(bytes)));
  return file;
}

std::string File::path_in_process() const { return fmt::format("/proc/self/fd/{}", descriptor_); }

void File::fail(std::string_view action) const {
  const std::string reason = system_reason();
  throw Error(fmt::format("{}: cannot {}: {}", name_, action, reason));
}

std::uint64_t File::size() const {
  struct stat facts {};
  if (::fstat(descriptor_, &facts) != 0) fail("read");
  return facts.st_size;
}

bool File::is_at(const std::filesystem::path& path) const {
  struct stat opened {};
  struct stat named {};
  return ::fstat(descriptor_, &opened) == 0 && ::stat(path.c_str(), &named) == 0 &&
         opened.st_dev == named.st_dev && opened.st_ino == named.st_ino;
}

void File::write(std::span<const std::byte> bytes) {
  while (!bytes.empty()) {
    const ssize_t written = ::write(descriptor_, bytes.data(), bytes.size());
    if (written < 0 && errno == EINTR) continue;
    if (written < 0) fail("write");
    bytes = bytes.subspan(written);
  }
}

void File::write_at(std::uint64_t offset, std::span<const std::byte> bytes) {
  while (!bytes.empty()) {
    const ssize_t written = ::pwrite(descriptor_, bytes.data(), bytes.size(), static_cast<off_t>(offset));
    if (written < 0 && errno == EINTR) continue;
    if (written < 0) fail("write");
    bytes = bytes.subspan(written);
    offset += written;
  }
}

std::ptrdiff_t File::read_some(std::span<char> room) const {
  while (true) {
    const ssize_t got = ::read(descriptor_, room.data(), room.size());
    if (got >= 0 || errno != EINTR) return got;
  }
}

void File::read_at(std::uint64_t offset, std::span<std::byte> bytes) const {
  while (!bytes.empty()) {
    const ssize_t got = ::pread(descriptor_, bytes.data(), bytes.size(), static_cast<off_t>(offset));
    if (got < 0 && errno == EINTR) continue;
    if (got < 0) fail("read");
    if (got == 0) throw Error(fmt::format("{}: cannot read: the file ends early", name_));
    bytes = bytes.subspan(got);
    offset += got;
  }
}

void File::truncate(std::uint64_t size) {
  if (::ftruncate(descriptor_, static_cast<off_t>(size)) != 0) fail("write");
}

void File::release(std::uint64_t offset, std::uint64_t length) const {
  ::fallocate(descriptor_, FALLOC_FL_PUNCH_HOLE | FALLOC_FL_KEEP_SIZE, static_cast<off_t>(offset),
              static_cast<off_t>(length));
}

void File::begin_sync() const { ::sync_file_range(descriptor_, 0, 0, SYNC_FILE_RANGE_WRITE); }

void File::sync() const {
  if (::fdatasync(descriptor_) != 0 && errno != EINVAL) fail("write");
}

void File::close() {
  if (::close(std::exchange(descriptor_, -1)) != 0 && errno != EINTR) fail("write");
}

File::Lock File::try_lock() const {
  if (::flock(descriptor_, LOCK_EX | LOCK_NB) == 0) return Lock::taken;
  return errno == EWOULDBLOCK ? Lock::busy : Lock::unsupported;
}

}  // namespace twinleap
