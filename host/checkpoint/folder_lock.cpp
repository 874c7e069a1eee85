#include "checkpoint/folder_lock.hpp"

#include <sys/stat.h>
#include <unistd.h>

#include <algorithm>
#include <ctime>
#include <random>
#include <utility>

#include "support/stopwatch.hpp"
#include "text/format.hpp"
#include "text/message.hpp"

namespace twinleap {
namespace {

constexpr const char* run_claim_prefix = "run-";

/// Watches a claim until it is renewed, goes or lapses. Its age alone is not trusted: clocks may differ.
FoundClaim::Owner watch_owner(const FoundClaim& claim, Notices& notices) {
  constexpr double shortest_watch = 2.5 * Claim::renewal_seconds;
  const std::filesystem::path folder = claim.path.parent_path();
  const double age = std::max(0.0, static_cast<double>(std::time(nullptr)) - claim.renewed);
  const double wait = std::max(shortest_watch, Claim::lapse_seconds - age);
  bool has_told = false;
  for (const Stopwatch watched; watched.seconds() < wait;) {
    std::this_thread::sleep_for(std::chrono::milliseconds(100));
    throw_if_cancelled();
    const std::vector<FoundClaim> claims = find_claims(folder, run_claim_prefix);
    const auto same = std::find_if(claims.begin(), claims.end(),
                                   [&](const FoundClaim& other) { return other.path == claim.path; });
    if (same == claims.end()) break;
    if (same->renewed != claim.renewed) return FoundClaim::Owner::alive;
    if (watched.seconds() > shortest_watch + 1 && !std::exchange(has_told, true))
      notices.warn(fmt::format("{}: waiting up to {} s, to be sure that a run on another machine has ended",
                               folder.string(), Claim::lapse_seconds));
  }
  return FoundClaim::Owner::dead;
}

/// False when one belongs to a living run.
bool remove_dead_claims(const std::filesystem::path& folder, Notices& notices) {
  for (FoundClaim& claim : find_claims(folder, run_claim_prefix)) {
    if (claim.owner == FoundClaim::Owner::unknown) claim.owner = watch_owner(claim, notices);
    if (claim.owner == FoundClaim::Owner::alive) return false;
    if (::unlink(claim.path.c_str()) != 0 && errno != ENOENT)
      refuse_unwritable_checkpoint(folder, system_reason());
  }
  return true;
}

}  // namespace

void refuse_busy_checkpoint(const std::filesystem::path& folder) {
  refuse(folder.string(), "another run is writing this result",
         "Wait for it to end, or choose another output.");
}

void refuse_unwritable_checkpoint(const std::filesystem::path& folder, const std::string& reason) {
  refuse(folder.string(), "cannot keep a checkpoint there: " + reason,
         "Choose another output, or run with --no-checkpoint.");
}

FolderLock::FolderLock(std::filesystem::path folder, Notices& notices) : folder_(std::move(folder)) {
  constexpr double patience = 1;  // A killed run may take a moment to die.
  std::random_device random;
  for (const Stopwatch waited;;) {
    const bool is_free = remove_dead_claims(folder_, notices);
    if (is_free && try_to_claim()) return;
    if (!is_free && waited.seconds() > patience) refuse_busy_checkpoint(folder_);
    // Runs that started together, and each gave way, must not meet again.
    std::this_thread::sleep_for(std::chrono::milliseconds(5 + random() % 50));
  }
}

/// Each run makes its claim before it looks for others, so two cannot both find themselves alone.
bool FolderLock::try_to_claim() {
  if (::mkdir(folder_.c_str(), 0777) != 0 && errno != EEXIST)
    refuse_unwritable_checkpoint(folder_, system_reason());
  try {
    claim_ = std::make_unique<Claim>(folder_, run_claim_prefix);
  } catch (const std::system_error& error) {
    std::error_code ignored;
    // A run that ends removes the folder under our feet.
    if (error.code() == std::errc::no_such_file_or_directory &&
        !std::filesystem::is_symlink(folder_, ignored))
      return false;
    ::rmdir(folder_.c_str());
    refuse_unwritable_checkpoint(folder_, error.code().message());
  }
  const std::size_t claims = find_claims(folder_, run_claim_prefix).size();
  if (claims == 1) return true;
  claim_.reset();
  if (claims == 0) refuse_unwritable_checkpoint(folder_, "its files cannot be listed");
  return false;
}

FolderLock::~FolderLock() {
  claim_.reset();
  ::rmdir(folder_.c_str());
}

void FolderLock::require_held() const {
  if (is_held()) return;
  refuse(folder_.string(), "this run has lost its lock: the folder was removed, or another run took it over",
         "Let the other run finish, or start this one again with --resume.");
}

}  // namespace twinleap
