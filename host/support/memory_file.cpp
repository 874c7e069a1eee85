#include "support/memory_file.hpp"

#include <fmt/core.h>
#include <sys/mman.h>
#include <unistd.h>

#include <cerrno>
#include <cstring>

#include "support/files.hpp"
#include "twinleap/error.hpp"

namespace twinleap {

MemoryFile::MemoryFile(std::string_view bytes) : descriptor_(memfd_create("twinleap", MFD_CLOEXEC)) {
  if (descriptor_ < 0) throw Error(fmt::format("cannot make a file in memory: {}", std::strerror(errno)));
  for (std::size_t done = 0; done < bytes.size();) {
    const ssize_t written = pwrite(descriptor_, bytes.data() + done, bytes.size() - done, off_t(done));
    if (written < 0) {
      const int cause = errno;
      close(descriptor_);
      throw Error(fmt::format("cannot fill a file in memory: {}", std::strerror(cause)));
    }
    done += written;
  }
}

MemoryFile::~MemoryFile() { close(descriptor_); }

std::string MemoryFile::path() const { return fmt::format("/proc/self/fd/{}", descriptor_); }

std::string MemoryFile::bytes() const { return read_whole_file(path()).value_or(""); }

}  // namespace twinleap
