#include "cuda/nvrtc.hpp"

#include <cuda_runtime_api.h>
#include <dlfcn.h>
#include <nvrtc.h>

#include <atomic>
#include <exception>
#include <filesystem>
#include <memory>
#include <utility>
#include <vector>

#include "backend/backends.hpp"
#include "codegen/cache.hpp"
#include "cuda/devices.hpp"
#include "support/embedded.hpp"
#include "support/interruption.hpp"
#include "text/format.hpp"
#include "twinleap/error.hpp"

namespace twinleap::gpu {
namespace {

[[noreturn]] void report_missing_nvrtc() {
  throw BackendUnavailable(
      fmt::format("cuda: NVRTC is missing: {}\n"
                  "    {}",
                  dlerror(), cuda_libraries_remedy));
}

/// Loaded by hand, because it is 100 MB that a machine with no GPU should never map.
struct Nvrtc {
  void* library = open();

// NOLINTNEXTLINE(bugprone-macro-parentheses): the argument is a name that is being declared
#define TWINLEAP_IMPORT(name) decltype(&::name) name = reinterpret_cast<decltype(&::name)>(find(#name))
  TWINLEAP_IMPORT(nvrtcVersion);
  TWINLEAP_IMPORT(nvrtcGetErrorString);
  TWINLEAP_IMPORT(nvrtcGetNumSupportedArchs);
  TWINLEAP_IMPORT(nvrtcGetSupportedArchs);
  TWINLEAP_IMPORT(nvrtcCreateProgram);
  TWINLEAP_IMPORT(nvrtcDestroyProgram);
  TWINLEAP_IMPORT(nvrtcCompileProgram);
  TWINLEAP_IMPORT(nvrtcGetProgramLogSize);
  TWINLEAP_IMPORT(nvrtcGetProgramLog);
  TWINLEAP_IMPORT(nvrtcGetPTXSize);
  TWINLEAP_IMPORT(nvrtcGetPTX);
  TWINLEAP_IMPORT(nvrtcGetCUBINSize);
  TWINLEAP_IMPORT(nvrtcGetCUBIN);
#undef TWINLEAP_IMPORT
  /// Null before CUDA 12.8.
  using SetFlowCallback = nvrtcResult (*)(nvrtcProgram, int (*)(void*, void*), void*);
  SetFlowCallback set_flow_callback =
      reinterpret_cast<SetFlowCallback>(dlsym(library, "nvrtcSetFlowCallback"));

  int major = 0, minor = 0;  ///< Of the library, which may be newer or older than the headers.
  std::string version;
  std::uintmax_t file_size = 0;  ///< Tells patch releases apart, which the version does not.

  Nvrtc() {
    expect(nvrtcVersion(&major, &minor));
    version = fmt::format("{}.{}", major, minor);
    Dl_info file{};
    std::error_code ignored;
    if (dladdr(reinterpret_cast<void*>(nvrtcVersion), &file) != 0)
      file_size = std::filesystem::file_size(file.dli_fname, ignored);
    // NVRTC opens this by name, and would not look along our run path. It complains itself if it must.
    dlopen(("libnvrtc-builtins.so." + version).c_str(), RTLD_LAZY);
  }

  void expect(nvrtcResult result) const {
    if (result != NVRTC_SUCCESS)
      throw Error(fmt::format("cuda: NVRTC failed: {}", nvrtcGetErrorString(result)));
  }

 private:
  static void* open() {
    void* handle = dlopen(fmt::format("libnvrtc.so.{}", CUDART_VERSION / 1000).c_str(), RTLD_LAZY);
    if (handle == nullptr) report_missing_nvrtc();
    return handle;
  }

  void* find(const char* name) const {
    void* function = dlsym(library, name);
    if (function == nullptr) report_missing_nvrtc();
    return function;
  }
};

const Nvrtc& nvrtc() {
  static const Nvrtc loaded;
  return loaded;
}

std::vector<const char*> c_strings(const std::vector<std::string>& strings) {
  std::vector<const char*> pointers;
  pointers.reserve(strings.size());
  for (const std::string& text : strings) pointers.push_back(text.c_str());
  return pointers;
}

class Compilation {
 public:
  Compilation(const std::string& source, const std::vector<std::string>& options) {
    std::vector<std::string> paths, texts;
    for (const EmbeddedFile& header : kernel_headers()) {
      paths.emplace_back(header.path);
      texts.emplace_back(header.text);
    }
    nvrtcProgram created = nullptr;
    nvrtc().expect(nvrtc().nvrtcCreateProgram(&created, source.c_str(), "job.cu",
                                              static_cast<int>(paths.size()), c_strings(texts).data(),
                                              c_strings(paths).data()));
    program_.reset(created);
    if (nvrtc().set_flow_callback != nullptr)
      nvrtc().expect(nvrtc().set_flow_callback(created, is_interrupted, this));
    const nvrtcResult result =
        nvrtc().nvrtcCompileProgram(created, static_cast<int>(options.size()), c_strings(options).data());
    if (interrupted_) std::rethrow_exception(interruption_);
    interruption_point();
    if (result != NVRTC_SUCCESS)
      throw Error(fmt::format("cuda: NVRTC could not compile the job's kernel: {}\n{}",
                              nvrtc().nvrtcGetErrorString(result), log()));
  }

  std::string cubin() const { return fetch(nvrtc().nvrtcGetCUBINSize, nvrtc().nvrtcGetCUBIN); }
  std::string ptx() const { return fetch_text(nvrtc().nvrtcGetPTXSize, nvrtc().nvrtcGetPTX); }
  std::string log() const { return fetch_text(nvrtc().nvrtcGetProgramLogSize, nvrtc().nvrtcGetProgramLog); }

 private:
  using GetSize = nvrtcResult (*)(nvrtcProgram, std::size_t*);
  using GetBytes = nvrtcResult (*)(nvrtcProgram, char*);

  /// NVRTC asks between its passes, perhaps from threads of its own. No exception may pass through it.
  static int is_interrupted(void* payload, void* /*reserved*/) {
    auto& compilation = *static_cast<Compilation*>(payload);
    try {
      if (!compilation.interrupted_) interruption_point();
    } catch (...) {
      compilation.interruption_ = std::current_exception();
      compilation.interrupted_ = true;
    }
    return compilation.interrupted_ ? 1 : 0;
  }

  std::string fetch(GetSize get_size, GetBytes get_bytes) const {
    std::size_t size = 0;
    nvrtc().expect(get_size(program_.get(), &size));
    std::string bytes(size, '\0');
    nvrtc().expect(get_bytes(program_.get(), bytes.data()));
    return bytes;
  }

  std::string fetch_text(GetSize get_size, GetBytes get_bytes) const {
    std::string text = fetch(get_size, get_bytes);
    if (text.ends_with('\0')) text.pop_back();
    return text;
  }

  struct Destroy {
    void operator()(nvrtcProgram program) const { nvrtc().nvrtcDestroyProgram(&program); }
  };
  std::unique_ptr<std::remove_pointer_t<nvrtcProgram>, Destroy> program_;
  std::exception_ptr interruption_;
  std::atomic<bool> interrupted_ = false;
};

/// The kernels write their fused multiply-adds out, so that the bits do not depend on the compiler's choices.
std::vector<std::string> options_for(Architecture architecture) {
  std::vector<std::string> options{"--std=c++20", "--fmad=false", "--device-as-default-execution-space",
                                   "--gpu-architecture=" + architecture.name()};
  if (architecture.ptx) return options;
  options.emplace_back("--ptxas-options=--verbose");
  // From CUDA 12.9, NVRTC may answer from the driver's cache, and ptxas then says nothing.
  if (std::pair(nvrtc().major, nvrtc().minor) >= std::pair(12, 9)) options.emplace_back("--no-cache");
  return options;
}

std::string cache_key(const std::string& source, const std::vector<std::string>& options) {
  return fmt::format("nvrtc {} {}\n{}\n{}", nvrtc().version, nvrtc().file_size, fmt::join(options, " "),
                     source);
}

/// Of all the functions in ptxas's report.
int spilled_bytes(const std::string& report) {
  int bytes = 0;
  constexpr std::string_view words = " bytes spill stores";
  for (std::size_t end = report.find(words); end != std::string::npos; end = report.find(words, end + 1))
    bytes += std::stoi(report.substr(report.rfind(' ', end - 1), 16));
  return bytes;
}

/// A kernel that only just spills is compiled again, with more instructions and fewer registers.
std::unique_ptr<Compilation> best_compilation(const std::string& source, std::vector<std::string> options) {
  constexpr int curable = 64;
  auto usual = std::make_unique<Compilation>(source, options);
  if (const int spilled = spilled_bytes(usual->log()); spilled == 0 || spilled > curable) return usual;
  options.push_back(fmt::format("--ptxas-options={}", register_thrift));
  auto thrifty = std::make_unique<Compilation>(source, options);
  return spilled_bytes(thrifty->log()) == 0 ? std::move(thrifty) : std::move(usual);
}

enum class Product { image, report };

/// One run of the compiler gives both products, and the cache keeps both.
std::string compiled(const std::string& source, Architecture architecture, Product wanted) {
  const std::vector<std::string> options = options_for(architecture);
  const std::string image_key = cache_key(source, options), report_key = "report of " + image_key;
  return cached(wanted == Product::image ? image_key : report_key, [&] {
    const std::unique_ptr<Compilation> best = best_compilation(source, options);
    const Compilation& compilation = *best;
    if (architecture.ptx) return compilation.ptx();
    if (wanted == Product::report) {
      store_in_cache(image_key, compilation.cubin());
      return compilation.log();
    }
    store_in_cache(report_key, compilation.log());
    return compilation.cubin();
  });
}

}  // namespace

Architecture architecture_for(int capability, std::span<const int> known) {
  int newest = 0;
  for (const int number : known)
    if (number <= capability) newest = std::max(newest, number);
  if (newest == 0)
    throw BackendUnavailable(
        fmt::format("cuda: this NVRTC no longer compiles for compute capability {}.{}\n"
                    "    Build twinleap with an older CUDA toolkit.",
                    capability / 10, capability % 10));
  return {newest, newest != capability};
}

std::vector<int> known_architectures() {
  int count = 0;
  nvrtc().expect(nvrtc().nvrtcGetNumSupportedArchs(&count));
  std::vector<int> known(count);
  nvrtc().expect(nvrtc().nvrtcGetSupportedArchs(known.data()));
  std::erase_if(known, [](int number) { return number < oldest_capability; });
  return known;
}

Architecture architecture_for(int capability) { return architecture_for(capability, known_architectures()); }

std::string nvrtc_version() { return nvrtc().version; }

std::string compile(const std::string& source, Architecture architecture) {
  return compiled(source, architecture, Product::image);
}

std::string assembler_report(const std::string& source, int number) {
  return compiled(source, {number, false}, Product::report);
}

}  // namespace twinleap::gpu
