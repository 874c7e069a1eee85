// Loads the CUDA back end on demand, so that the program starts where there is no CUDA.
#include "backend/cuda_module.hpp"

#include <dlfcn.h>

#include <filesystem>

#include "text/format.hpp"
#include "twinleap/error.hpp"

namespace twinleap {
namespace {

#ifdef TWINLEAP_WHY_NO_CUDA
constexpr std::string_view why_not_built = TWINLEAP_WHY_NO_CUDA;
#else
constexpr std::string_view why_not_built;
#endif

std::filesystem::path cuda_module_path() {
  static const char inside_this_library = 0;
  Dl_info library{};
  if (dladdr(&inside_this_library, &library) == 0 || library.dli_fname == nullptr)
    throw BackendUnavailable("cuda: the CUDA module is missing: libtwinleap.so cannot find its own folder");
  return std::filesystem::path(library.dli_fname).replace_filename("libtwinleap_cuda.so");
}

// Resolved while the library loads: its path may be relative, and the program may change folder later.
const std::filesystem::path folder_at_load = [] {
  std::error_code ignored;
  return std::filesystem::current_path(ignored);
}();

const CudaModule& load_cuda_module() {
  const std::string path = (folder_at_load / cuda_module_path()).lexically_normal();
  std::error_code ignored;
  if (!std::filesystem::exists(path, ignored))
    throw BackendUnavailable(fmt::format(
        "cuda: the CUDA module is missing: {}\n"
        "    With nvcc of CUDA 12.0 or later on the PATH, build twinleap again in an empty folder.",
        why_not_built.empty() ? "there is no " + path
                              : fmt::format("it was not built, because {}", why_not_built)));

  // Never closed: engines and the CUDA runtime's exit handlers point into it.
  void* handle = dlopen(path.c_str(), RTLD_NOW | RTLD_LOCAL);
  if (handle == nullptr) {
    const std::string reason = dlerror();
    if (reason.find("libcudart") != std::string::npos)
      throw BackendUnavailable(
          fmt::format("cuda: the CUDA runtime is missing: {}\n"
                      "    {}",
                      reason, cuda_libraries_remedy));
    throw BackendUnavailable(
        fmt::format("cuda: the CUDA module does not load: {}\n    Build twinleap again.", reason));
  }

  const auto* module = static_cast<const CudaModule*>(dlsym(handle, "twinleap_cuda_module"));
  if (module == nullptr || std::string_view(module->version) != TWINLEAP_VERSION)
    throw BackendUnavailable(
        fmt::format("cuda: the CUDA module {} is not that of twinleap {}\n    Build twinleap again.", path,
                    TWINLEAP_VERSION));
  return *module;
}

const CudaModule& cuda_module() {
  static const CudaModule& module = load_cuda_module();
  return module;
}

}  // namespace

std::vector<CudaDevice> cuda_devices() { return cuda_module().devices(); }

void* nvidia_driver_library() {
  static void* const library = dlopen("libcuda.so.1", RTLD_LAZY | RTLD_LOCAL);
  return library;
}

bool has_nvidia_driver() {
  if (nvidia_driver_library() == nullptr) return false;
  // A toolkit's stub has the same name, and no version.
  const auto get_version =
      reinterpret_cast<int (*)(int*)>(dlsym(nvidia_driver_library(), "cuDriverGetVersion"));
  int version = 0;
  return get_version != nullptr && get_version(&version) == 0 && version > 0;
}

std::vector<int> cuda_architectures() { return cuda_module().architectures(); }

CompiledJob compile_for_cuda(const Model& model, int architecture) {
  return cuda_module().compile(model, architecture);
}

std::unique_ptr<Engine> make_cuda_engine(const Model& model, int device) {
  return cuda_module().make_engine(model, device);
}

}  // namespace twinleap
