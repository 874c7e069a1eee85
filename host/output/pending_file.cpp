#include "output/pending_file.hpp"

#include <fcntl.h>
#include <unistd.h>

#include "text/format.hpp"
#include "twinleap/error.hpp"

namespace twinleap {
namespace {

namespace fs = std::filesystem;

constexpr std::string_view partial_suffix = ".partial";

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
  constexpr std::size_t room_for_name = 180;
  return fmt::format(".{}.twinleap-", target.filename().string().substr(0, room_for_name));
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
  create_hidden_file();
  remove_abandoned_files();
  if (fs::exists(status)) fs::permissions(path_, status.permissions() | fs::perms::owner_read, error);
}

void PendingFile::create_hidden_file() {
  try {
    claim_ = std::make_unique<Claim>(target_.parent_path(), hidden_prefix(target_));
  } catch (const std::system_error& error) {
    refuse_destination(destination_, error.code().message());
  }
  path_ = fs::path(claim_->path()).replace_extension(partial_suffix);
  if (const File file = File::open(path_, O_WRONLY | O_CREAT | O_EXCL); !file.is_open())
    refuse_destination(destination_, system_reason());
}

void PendingFile::remove_abandoned_files() const {
  const std::vector<FoundClaim> claims = find_claims(target_.parent_path(), hidden_prefix(target_));
  double now = 0;  // By the file system's clock.
  for (const FoundClaim& claim : claims)
    if (claim.path == claim_->path()) now = claim.renewed;
  std::error_code ignored;
  for (const FoundClaim& claim : claims) {
    if (claim.owner == FoundClaim::Owner::alive) continue;
    if (claim.owner == FoundClaim::Owner::unknown && now - claim.renewed < Claim::lapse_seconds) continue;
    fs::remove(fs::path(claim.path).replace_extension(partial_suffix), ignored);
    fs::remove(claim.path, ignored);
  }
}

PendingFile::~PendingFile() {
  if (!in_place() && !committed_) ::unlink(path_.c_str());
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
  remove_abandoned_files();  // A claim that was too fresh to judge at the start may have lapsed.
  sync_folder(target_.parent_path());
}

}  // namespace twinleap
