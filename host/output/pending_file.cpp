#include "output/pending_file.hpp"

#include <fcntl.h>
#include <fmt/format.h>
#include <unistd.h>

#include <random>

#include "twinleap/error.hpp"

namespace twinleap {
namespace {

namespace fs = std::filesystem;

constexpr std::string_view lock_suffix = ".lock", partial_suffix = ".partial";

[[noreturn]] void refuse_destination(const fs::path& destination, std::string_view reason) {
  throw InputError(fmt::format("{}: cannot be written: {}\n    Choose another name or folder.",
                               destination.string(), reason));
}

bool is_descriptor_link(const fs::path& path) {
  std::error_code ignored;
  const fs::path folder = fs::canonical(folder_of(path), ignored);
  return folder.native().starts_with("/proc/") && folder.filename() == "fd";
}

std::string hidden_prefix(const fs::path& target) {
  constexpr std::size_t room_for_name = 200;
  return fmt::format(".{}.twinleap-", target.filename().string().substr(0, room_for_name));
}

/// A lock that can be taken belongs to no living process.
void remove_abandoned_files(const fs::path& target) {
  const std::string prefix = hidden_prefix(target);
  std::error_code error, ignored;
  for (fs::directory_iterator entry(folder_of(target), error), end; !error && entry != end;
       entry.increment(error)) {
    const std::string name = entry->path().filename();
    if (!name.starts_with(prefix) || !name.ends_with(lock_suffix)) continue;
    const File lock = File::open(entry->path(), O_RDWR | O_NOFOLLOW | O_NONBLOCK);
    if (!lock.is_open() || lock.try_lock() != File::Lock::taken) continue;
    fs::remove(fs::path(entry->path()).replace_extension(partial_suffix), ignored);
    fs::remove(entry->path(), ignored);
  }
}

}  // namespace

fs::path link_target(fs::path path) {
  constexpr int most_links = 40;
  std::error_code error;
  for (int i = 0; i < most_links && !is_descriptor_link(path); ++i) {
    const fs::path next = fs::read_symlink(path, error);
    if (error) break;
    path = path.parent_path() / next;
  }
  return path;
}

bool is_stream(const fs::path& path) {
  std::error_code ignored;
  return fs::is_other(path, ignored) || is_descriptor_link(link_target(path));
}

PendingFile::PendingFile(fs::path destination) : destination_(std::move(destination)) {
  if (destination_.empty()) throw InputError("the output has no name\n    Give one, such as result.csv.");
  std::error_code error;
  const fs::file_status status = fs::status(destination_, error);
  if (fs::is_directory(status) || !destination_.has_filename())
    refuse_destination(destination_, "it is a folder");
  if (error && error != std::errc::no_such_file_or_directory)
    refuse_destination(destination_, error.message());

  if (is_stream(destination_)) {
    path_ = destination_;
    return;
  }
  if (fs::exists(status) && ::access(destination_.c_str(), W_OK) != 0)
    refuse_destination(destination_, system_reason());
  target_ = fs::absolute(link_target(destination_));
  remove_abandoned_files(target_);
  create_hidden_file();
  if (fs::exists(status)) fs::permissions(path_, status.permissions() | fs::perms::owner_read, error);
}

void PendingFile::create_hidden_file() {
  std::random_device random;
  do {  // Another run may take a lock file for abandoned in the moment before it is locked.
    const std::string stem = fmt::format("{}{:08x}{:08x}", hidden_prefix(target_), random(), random());
    lock_path_ = target_.parent_path() / (stem + std::string(lock_suffix));
    lock_ = File::open(lock_path_, O_RDWR | O_CREAT | O_EXCL);
    if (!lock_.is_open()) refuse_destination(destination_, system_reason());
  } while (lock_.try_lock() == File::Lock::busy || !lock_.is_at(lock_path_));

  path_ = fs::path(lock_path_).replace_extension(partial_suffix);
  const File file = File::open(path_, O_WRONLY | O_CREAT | O_EXCL);
  if (file.is_open()) return;
  const std::string reason = system_reason();
  ::unlink(lock_path_.c_str());
  refuse_destination(destination_, reason);
}

PendingFile::~PendingFile() {
  if (in_place()) return;
  if (!committed_) ::unlink(path_.c_str());
  ::unlink(lock_path_.c_str());
}

File PendingFile::open() const {
  // Opening /dev/stdout anew would lose its place in a redirected file, and fails on a socket.
  const fs::path link = link_target(path_);
  const bool standard_output = is_descriptor_link(link) && link.filename() == "1";
  File file = standard_output ? File(::fcntl(STDOUT_FILENO, F_DUPFD_CLOEXEC, 0), "")
                              : File::open(path_, O_WRONLY | O_APPEND);
  if (!file.is_open()) refuse_destination(destination_, system_reason());
  file.rename_in_messages(destination_);
  return file;
}

void PendingFile::commit() {
  if (in_place()) return;
  File file = File::open(path_, O_RDONLY);
  file.rename_in_messages(destination_);
  if (file.is_open()) file.sync();
  if (!file.is_open() || ::rename(path_.c_str(), target_.c_str()) != 0) {
    const std::string reason = system_reason();
    throw Error(fmt::format("{}: cannot write: {}", destination_.string(), reason));
  }
  committed_ = true;
  sync_folder(target_.parent_path());
}

}  // namespace twinleap
