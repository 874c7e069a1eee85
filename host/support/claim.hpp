// Shows that a process is at work on some files, on any file system: some mounts of Lustre and NFS have no
// flock, and on others it holds within one machine only.
#pragma once

#include <thread>
#include <vector>

#include "support/open_file.hpp"

namespace twinleap {

/// An empty file that is named after this process, and whose time is renewed until the end of the scope.
class Claim {
 public:
  static constexpr double renewal_seconds = 2;
  /// A claim that has not been renewed for so long counts as abandoned.
  static constexpr double lapse_seconds = 30;

  /// Creates PREFIX + a unique part + ".lock" in the folder. Throws std::system_error.
  Claim(const std::filesystem::path& folder, const std::string& prefix);
  Claim(const Claim&) = delete;
  Claim& operator=(const Claim&) = delete;
  ~Claim();

  const std::filesystem::path& path() const { return path_; }
  /// False when another process took the claim for abandoned, and removed it.
  bool renew() const;

 private:
  std::filesystem::path path_;
  File file_;
  std::jthread renewer_;
};

/// A claim as another process finds it.
struct FoundClaim {
  /// Only its renewals can tell whether an `unknown` owner lives.
  enum class Owner { alive, dead, unknown };

  std::filesystem::path path;
  Owner owner = Owner::unknown;
  double renewed = 0;  ///< In seconds since 1970, by the file system's clock.
};

std::vector<FoundClaim> find_claims(const std::filesystem::path& folder, const std::string& prefix);

}  // namespace twinleap
