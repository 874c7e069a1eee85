#pragma once

#include <memory>

#include "support/claim.hpp"
#include "support/notices.hpp"

namespace twinleap {

/// Makes a checkpoint's folder, keeps other runs out of it, and at the end removes it if it is empty.
class FolderLock {
 public:
  /// Takes over from a run that was killed, which means a wait if that was on another machine.
  /// Throws InputError when a living run has the folder, or it cannot be written.
  FolderLock(std::filesystem::path folder, Notices& notices);
  FolderLock(const FolderLock&) = delete;
  FolderLock& operator=(const FolderLock&) = delete;
  ~FolderLock();

  /// False when this run was suspended for so long that another took over. It must then write nothing.
  bool is_held() const { return claim_->renew(); }
  /// Throws InputError unless it is.
  void require_held() const;

 private:
  bool try_to_claim();

  std::filesystem::path folder_;
  std::unique_ptr<Claim> claim_;
};

[[noreturn]] void refuse_busy_checkpoint(const std::filesystem::path& folder);
[[noreturn]] void refuse_unwritable_checkpoint(const std::filesystem::path& folder,
                                               const std::string& reason);

}  // namespace twinleap
