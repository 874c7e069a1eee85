#include "support/claim.hpp"

#include <fcntl.h>
#include <sys/stat.h>
#include <unistd.h>

#include <atomic>
#include <cerrno>
#include <condition_variable>
#include <mutex>

#include "support/process_identity.hpp"
#include "text/format.hpp"

namespace twinleap {
namespace {

constexpr std::string_view claim_suffix = ".lock";

FoundClaim::Owner owner_of_claim(const File& file, std::string_view identity) {
  using Owner = FoundClaim::Owner;
  const File::Lock lock = file.try_lock();
  if (lock == File::Lock::busy) return Owner::alive;
  switch (state_of_process(identity)) {
    case ProcessState::alive: return Owner::alive;
    case ProcessState::dead: return Owner::dead;
    case ProcessState::elsewhere: return Owner::unknown;
    case ProcessState::unnamed: break;
  }
  // Up to version 0.2.0, a claim had a random name and nothing but its flock.
  return lock == File::Lock::taken ? Owner::dead : Owner::alive;
}

}  // namespace

Claim::Claim(const std::filesystem::path& folder, const std::string& prefix) {
  static std::atomic<unsigned> claims_made = 0;
  path_ = std::filesystem::absolute(folder) /
          fmt::format("{}{}-{:x}{}", prefix, process_identity(), claims_made++, claim_suffix);
  file_ = File::open(path_, O_RDWR | O_CREAT | O_EXCL);
  if (!file_.is_open()) throw std::system_error(errno, std::generic_category());
  file_.try_lock();  // Where it works, it spares others the wait for a renewal.
  renewer_ = std::jthread([this](const std::stop_token& stop) {
    std::mutex mutex;
    std::condition_variable_any stopped;
    std::unique_lock lock(mutex);
    const std::chrono::duration<double> pause(renewal_seconds);
    while (!stopped.wait_for(lock, stop, pause, [&] { return stop.stop_requested(); })) renew();
  });
}

Claim::~Claim() {
  renewer_ = {};
  file_ = {};  // NFS keeps a file that is removed while open, under another name.
  ::unlink(path_.c_str());
}

bool Claim::renew() const {
  return ::utimensat(AT_FDCWD, path_.c_str(), nullptr, 0) == 0 || (errno != ENOENT && errno != ESTALE);
}

std::vector<FoundClaim> find_claims(const std::filesystem::path& folder, const std::string& prefix) {
  std::vector<FoundClaim> claims;
  std::error_code error;
  for (std::filesystem::directory_iterator entry(std::filesystem::absolute(folder), error), end;
       !error && entry != end; entry.increment(error)) {
    const std::string name = entry->path().filename();
    if (!name.starts_with(prefix) || !name.ends_with(claim_suffix)) continue;
    // Opening a file also makes NFS ask the server for its time.
    const File file = File::open(entry->path(), O_RDWR | O_NOFOLLOW | O_NONBLOCK);
    struct stat facts {};
    if (::lstat(entry->path().c_str(), &facts) != 0) continue;
    claims.push_back(
        {entry->path(), owner_of_claim(file, name.substr(prefix.size())),
         static_cast<double>(facts.st_mtim.tv_sec) + 1e-9 * static_cast<double>(facts.st_mtim.tv_nsec)});
  }
  return claims;
}

}  // namespace twinleap
