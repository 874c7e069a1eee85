#pragma once

#include <string>
#include <string_view>

namespace twinleap {

/// An open file that lives in memory alone, so it needs no writable folder and leaves nothing behind.
class MemoryFile {
 public:
  explicit MemoryFile(std::string_view bytes = {});
  MemoryFile(const MemoryFile&) = delete;
  MemoryFile& operator=(const MemoryFile&) = delete;
  ~MemoryFile();

  int descriptor() const { return descriptor_; }
  /// A name under which this process can open it.
  std::string path() const;
  std::string bytes() const;

 private:
  int descriptor_;
};

}  // namespace twinleap
