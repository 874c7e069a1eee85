// Preloaded into the command, this makes every file system behave like an NFS mount without locks.
#include <fcntl.h>
#include <sys/file.h>
#include <unistd.h>

#include <cerrno>
#include <cstdio>
#include <filesystem>

extern "C" int flock(int /*descriptor*/, int /*operation*/) noexcept {
  errno = ENOLCK;
  return -1;
}

/// A file that is still open only changes its name.
// NOLINTNEXTLINE(bugprone-exception-escape): a test may end there.
extern "C" int unlink(const char* path) noexcept {
  namespace fs = std::filesystem;
  std::error_code ignored;
  for (const fs::directory_entry& open : fs::directory_iterator("/proc/self/fd"))
    if (fs::equivalent(open.path(), path, ignored))
      return std::rename(path, fs::path(path).replace_filename(".nfs0001").c_str());
  return unlinkat(AT_FDCWD, path, 0);
}
