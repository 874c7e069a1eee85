#include "cpu/loaded_kernel.hpp"

#include <dlfcn.h>

#include <atomic>

#include "text/format.hpp"
#include "twinleap/error.hpp"

namespace twinleap {
namespace {

/// Another spelling of the path each time. A library that the loader has kept could otherwise answer for
/// a later one whose file has the same descriptor.
std::string unique_spelling(const std::string& path) {
  static std::atomic<std::uint64_t> loads = 0;
  std::string prefix;
  for (std::uint64_t bits = ++loads; bits != 0; bits >>= 1) prefix += (bits & 1) != 0 ? "/." : "//.";
  return prefix + path;
}

}  // namespace

LoadedKernel::LoadedKernel(std::string_view library)
    : file_(File::in_memory(library)),
      handle_(dlopen(unique_spelling(file_.path_in_process()).c_str(), RTLD_NOW | RTLD_LOCAL), dlclose) {
  const auto find = [&](const char* name) { return handle_ ? dlsym(handle_.get(), name) : nullptr; };
  advance = reinterpret_cast<Work>(find("twinleap_advance"));
  if (advance == nullptr) throw Error(fmt::format("cannot load the compiled kernel: {}", dlerror()));
  start = reinterpret_cast<Range>(find("twinleap_start"));
  finish = reinterpret_cast<Range>(find("twinleap_finish"));
}

}  // namespace twinleap
