#pragma once

#include <string>
#include <vector>

namespace twinleap {

/// The host compiler that builds kernels at run time, and what it makes of this processor.
class Toolchain {
 public:
  /// TWINLEAP_CXX, or the first compiler on PATH that works. With none, it stands for the one that last
  /// served such a processor from this cache. Throws BackendUnavailable.
  Toolchain();

  /// A shared library, from the cache when it is there. Throws BackendUnavailable if not, and it cannot
  /// compile.
  std::string compile(const std::string& source) const;
  bool can_compile() const { return problems_.empty(); }

  const std::string& compiler_name() const { return compiler_name_; }  ///< With its version.
  const std::string& vector_name() const { return vector_name_; }
  std::size_t vector_bytes() const { return vector_bytes_; }
  std::size_t vector_registers() const { return vector_registers_; }

 private:
  /// Returns why this compiler cannot serve; nothing when it can.
  std::string probe(const std::string& compiler);
  /// False when its predefined macros show that it is too old.
  bool adopt(const std::string& path, const std::string& macros);
  std::string build(const std::string& source) const;

  std::vector<std::string> command_;
  std::string problems_;  ///< With the compilers of this machine, when none works.
  std::string macros_;    ///< The predefined ones, which pin down the version and the resolved target.
  std::string compiler_name_, vector_name_;
  std::size_t vector_bytes_ = 16, vector_registers_ = 16;
};

}  // namespace twinleap
