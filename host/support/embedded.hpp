#pragma once

#include <span>
#include <string_view>

namespace twinleap {

/// A file of the source tree that the build copied into the library.
struct EmbeddedFile {
  std::string_view path;  ///< From the root of the tree.
  std::string_view text;
};

std::span<const EmbeddedFile> kernel_headers();
std::span<const EmbeddedFile> builtin_files();

}  // namespace twinleap
