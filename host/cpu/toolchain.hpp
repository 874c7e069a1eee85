#pragma once

#include <string>
#include <vector>

namespace twinleap {

/// The host compiler that builds kernels at run time, and what it makes of this processor.
class Toolchain {
 public:
  /// TWINLEAP_CXX, or the first compiler on PATH that works. Throws BackendUnavailable.
  Toolchain();

  /// A shared library, from the cache when it is there.
  std::string compile(const std::string& source) const;

  const std::string& compiler_name() const { return compiler_name_; }  ///< With its version.
  const std::string& vector_name() const { return vector_name_; }
  std::size_t vector_bytes() const { return vector_bytes_; }
  std::size_t vector_registers() const { return vector_registers_; }

 private:
  /// Returns why this compiler cannot serve; nothing when it can.
  std::string adopt(const std::string& compiler);
  std::string build(const std::string& source) const;

  std::vector<std::string> command_;
  std::string macros_;  ///< The predefined ones, which pin down the version and the resolved target.
  std::string compiler_name_, vector_name_;
  std::size_t vector_bytes_ = 16, vector_registers_ = 16;
};

}  // namespace twinleap
