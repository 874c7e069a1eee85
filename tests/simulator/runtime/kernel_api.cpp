// The runtime's functions for loading and launching kernels, with those that nvcc's output calls.
#include <fatbinary_section.h>

#include "simulator/runtime/platform.hpp"

using namespace twinleap::simulator;

namespace {

struct Configuration {
  dim3 grid, block;
  std::size_t shared_bytes;
  cudaStream_t stream;
};
thread_local std::vector<Configuration> pushed_configurations;

const Module& parsed(Platform& state, cudaLibrary_t handle) {
  CUlib_st& library = living(handle, "library");
  if (library.module) return *library.module;
  const Module& module = library.module.emplace(parse_ptx(library.text));
  for (const auto& [name, variable] : module.variables) {
    if (variable.space != Space::global && variable.space != Space::constant) continue;
    std::vector<std::uint8_t> initial = variable.initial;
    initial.resize(variable.bytes);
    const Address address = state.heap.allocate(variable.bytes, variable.space, Region::every_device);
    state.heap.find(address)->write(0, initial.data(), initial.size());
    library.variables[name] = address;
  }
  return module;
}

cudaKernel_t add_kernel(Platform& state, cudaLibrary_t library, const char* name) {
  cudaKernel_t kernel = &state.kernels.emplace_back(CUkern_st{library, name});
  return state.kernel_of[kernel] = kernel;
}

CUkern_st& find_kernel(Platform& state, const void* function) {
  const auto found = state.kernel_of.find(function);
  if (found == state.kernel_of.end()) violation("a pointer that is no kernel");
  return *found->second;
}

const Program& program_of(Platform& state, const void* function) {
  CUkern_st& kernel = find_kernel(state, function);
  const Module& module = parsed(state, kernel.library);
  if (!kernel.program)
    kernel.program = translate(module, module.functions.at(kernel.name), kernel.library->variables);
  return *kernel.program;
}

Launch prepare_launch(const Program& program, const Configuration& configuration, void** arguments) {
  const dim3 grid = configuration.grid, block = configuration.block;
  const unsigned threads = block.x * block.y * block.z;
  if (grid.x == 0 || grid.y == 0 || grid.z == 0 || threads == 0 || threads > program.most_threads)
    violation("an invalid grid or block size for " + program.name);
  if (configuration.shared_bytes != 0) violation("dynamic shared memory is not simulated");

  Launch launch{{grid.x, grid.y, grid.z}, {block.x, block.y, block.z}, {}, Platform::current_device()};
  launch.parameters.space = Space::parameter;
  launch.parameters.reset(program.parameter_bytes);
  for (const Program::Parameter& parameter : program.parameters)
    launch.parameters.write(parameter.offset, *arguments++, parameter.bytes);
  return launch;
}

}  // namespace

cudaError_t cudaLibraryLoadData(cudaLibrary_t* library, const void* code, cudaJitOption* /*jitOptions*/,
                                void** /*jitOptionsValues*/, unsigned /*numJitOptions*/,
                                cudaLibraryOption* /*libraryOptions*/, void** /*libraryOptionValues*/,
                                unsigned /*numLibraryOptions*/) {
  return runtime_call([&](Platform& state) {
    const std::string_view text = static_cast<const char*>(code);
    if (text.starts_with("\177ELF")) return cudaErrorNoKernelImageForDevice;
    *library = &state.libraries.emplace_back(CUlib_st{.text = std::string(text)});
    return cudaSuccess;
  });
}

cudaError_t cudaLibraryUnload(cudaLibrary_t library) {
  return runtime_call([&](Platform&) {
    living(library, "library").destroyed = true;
    return cudaSuccess;
  });
}

cudaError_t cudaLibraryGetKernel(cudaKernel_t* pKernel, cudaLibrary_t library, const char* name) {
  return runtime_call([&](Platform& state) {
    if (!parsed(state, library).functions.contains(name)) return cudaErrorSymbolNotFound;
    *pKernel = add_kernel(state, library, name);
    return cudaSuccess;
  });
}

cudaError_t cudaFuncGetAttributes(cudaFuncAttributes* attr, const void* func) {
  return runtime_call([&](Platform& state) {
    const Program& program = program_of(state, func);
    *attr = {};
    attr->ptxVersion = attr->binaryVersion = find_kernel(state, func).library->module->target;
    attr->maxThreadsPerBlock = static_cast<int>(program.most_threads);
    attr->sharedSizeBytes = program.shared_bytes;
    attr->localSizeBytes = program.local_bytes;
    return state.device().fault;
  });
}

cudaError_t cudaOccupancyMaxActiveBlocksPerMultiprocessorWithFlags(int* numBlocks, const void* func,
                                                                   int blockSize, size_t /*dynamicSMemSize*/,
                                                                   unsigned /*flags*/) {
  return runtime_call([&](Platform& state) {
    find_kernel(state, func);
    *numBlocks = threads_a_multiprocessor / blockSize;
    return state.device().fault;
  });
}

cudaError_t cudaLaunchKernel(const void* func, dim3 gridDim, dim3 blockDim, void** args, size_t sharedMem,
                             cudaStream_t stream) {
  return runtime_call([&](Platform& state) {
    const Program& program = program_of(state, func);
    CUstream_st& queue = state.stream(stream);
    if (queue.device != Platform::current_device()) violation("a launch into another device's stream");
    if (program.name == setting_text("REFUSAL")) return cudaErrorLaunchOutOfResources;
    queue.push([&state, &program, faulty = program.name == setting_text("FAULT"),
                library = find_kernel(state, func).library,
                launch = prepare_launch(program, {gridDim, blockDim, sharedMem}, args)]() mutable {
      living(library, "library");
      if (faulty)
        state.devices[launch.device].fault = cudaErrorLaunchFailure;
      else
        execute(program, launch, state.heap, state.counts[program.name]);
    });
    return state.device().fault;
  });
}

extern "C" {

void** __cudaRegisterFatBinary(void* wrapper) {
  // The second word of a fat binary is its size. Uncompressed, its PTX lies in it as text.
  const unsigned long long* words = static_cast<const __fatBinC_Wrapper_t*>(wrapper)->data;
  const std::string_view binary(reinterpret_cast<const char*>(words + 2), words[1]);
  const std::size_t begin = binary.find("\n.version ");
  if (begin == std::string_view::npos)
    violation("a fat binary without readable PTX: compile it with --no-compress");
  const std::lock_guard lock(platform().mutex);
  CUlib_st& library = platform().libraries.emplace_back();
  library.text = binary.substr(begin, binary.find('\0', begin) - begin);
  return reinterpret_cast<void**>(&library);
}

void __cudaRegisterFunction(void** library, const char* host_function, char* /*device_function*/,
                            const char* name, int /*thread_limit*/, uint3* /*thread*/, uint3* /*block*/,
                            dim3* /*block_size*/, dim3* /*grid_size*/, int* /*warp_size*/) {
  const std::lock_guard lock(platform().mutex);
  platform().kernel_of[host_function] =
      add_kernel(platform(), reinterpret_cast<cudaLibrary_t>(library), name);
}

// Nothing to do: the host reaches no variable by name, and modules are parsed when first used.
void __cudaRegisterVar() {}
void __cudaRegisterFatBinaryEnd() {}
void __cudaUnregisterFatBinary() {}
char __cudaInitModule() { return 1; }

unsigned __cudaPushCallConfiguration(dim3 grid, dim3 block, size_t shared_bytes, cudaStream_t stream) {
  pushed_configurations.push_back({grid, block, shared_bytes, stream});
  return 0;
}

cudaError_t __cudaPopCallConfiguration(dim3* grid, dim3* block, size_t* shared_bytes, cudaStream_t* stream) {
  const Configuration& last = pushed_configurations.back();
  *grid = last.grid;
  *block = last.block;
  *shared_bytes = last.shared_bytes;
  *stream = last.stream;
  pushed_configurations.pop_back();
  return cudaSuccess;
}

cudaError_t __cudaGetKernel(cudaKernel_t* kernel, const void* host_function) {
  return runtime_call([&](Platform& state) {
    *kernel = &find_kernel(state, host_function);
    return cudaSuccess;
  });
}

cudaError_t __cudaLaunchKernel(cudaKernel_t kernel, dim3 grid, dim3 block, void** arguments,
                               size_t shared_bytes, cudaStream_t stream) {
  return cudaLaunchKernel(kernel, grid, block, arguments, shared_bytes, stream);
}

void twinleap_simulator_take_counts(const char* kernel, Counts* counts) {
  const std::lock_guard lock(platform().mutex);
  *counts = platform().counts[kernel];
  platform().counts.erase(kernel);
}

}  // extern "C"
