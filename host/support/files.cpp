#include "support/files.hpp"

#include <fcntl.h>
#include <unistd.h>

#include <cerrno>
#include <cstdlib>
#include <cstring>
#include <fstream>

#include "support/open_file.hpp"
#include "text/format.hpp"
#include "twinleap/error.hpp"

namespace twinleap {

std::optional<std::string> read_whole_file(const std::filesystem::path& path, const ReadGuard& guard) {
  const File file = File::open(path, O_RDONLY);
  if (!file.is_open()) return std::nullopt;
  const std::uintmax_t size = file.size();
  if (guard) guard({}, size);
  std::string bytes, room(std::size_t{1} << 16, '\0');
  if (std::error_code ignored; std::filesystem::is_regular_file(path, ignored)) bytes.reserve(size);
  while (const std::ptrdiff_t count = file.read_some(room)) {
    if (count < 0) return std::nullopt;
    const std::string_view piece(room.data(), count);
    if (guard) guard(piece, bytes.size() + count);
    bytes += piece;
  }
  return bytes;
}

bool write_whole_file(const std::filesystem::path& path, std::string_view bytes) {
  std::ofstream file(path, std::ios::binary);
  file.write(bytes.data(), static_cast<std::streamsize>(bytes.size()));
  file.close();
  return file.good();
}

std::filesystem::path ScratchFolder::temporary_root() {
  const char* chosen = std::getenv("TMPDIR");
  return chosen != nullptr && access(chosen, W_OK) == 0 ? chosen : "/tmp";
}

ScratchFolder::ScratchFolder(const std::filesystem::path& parent) {
  std::string name = (parent / "twinleap-XXXXXX").string();
  if (mkdtemp(name.data()) == nullptr) {
    throw Error(fmt::format("cannot make a temporary folder in {}: {}. Set TMPDIR to a writable folder",
                            parent.string(), std::strerror(errno)));
  }
  path_ = name;
}

ScratchFolder::~ScratchFolder() {
  std::error_code ignored;
  std::filesystem::remove_all(path_, ignored);
}

}  // namespace twinleap
