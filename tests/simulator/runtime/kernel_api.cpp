// The driver's and the runtime's functions for loading and launching kernels, with those that nvcc's output
// calls.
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

const Module& parsed(Platform& state, CUmodule handle) {
  CUmod_st& library = living(handle, "library");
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

CUfunction add_kernel(Platform& state, CUmodule library, const char* name) {
  CUfunction kernel = &state.kernels.emplace_back(CUfunc_st{library, name});
  return state.kernel_of[kernel] = kernel;
}

CUfunc_st& find_kernel(Platform& state, const void* function) {
  const auto found = state.kernel_of.find(function);
  if (found == state.kernel_of.end()) violation("a pointer that is no kernel");
  return *found->second;
}

const Program& program_of(Platform& state, const void* function) {
  CUfunc_st& kernel = find_kernel(state, function);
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
  launch.resident_threads = multiprocessors * threads_a_multiprocessor;
  launch.parameters.space = Space::parameter;
  launch.parameters.reset(program.parameter_bytes);
  for (const Program::Parameter& parameter : program.parameters)
    launch.parameters.write(parameter.offset, *arguments++, parameter.bytes);
  return launch;
}

bool fits_constant_memory(const Module& module) {
  constexpr std::size_t constant_memory_bytes = 64 << 10;
  std::size_t bytes = 0;
  for (const auto& [name, variable] : module.variables)
    if (variable.space == Space::constant) bytes += variable.bytes;
  return bytes <= constant_memory_bytes;
}

template <class Body>
CUresult driver_call(Body body) {
  const std::lock_guard lock(platform().mutex);
  return static_cast<CUresult>(body(platform()));
}

}  // namespace

CUresult cuModuleLoadData(CUmodule* module, const void* image) {
  return driver_call([&](Platform& state) {
    const std::string_view text = static_cast<const char*>(image);
    if (text.starts_with("\177ELF")) return cudaErrorNoKernelImageForDevice;
    *module = &state.libraries.emplace_back(
        CUmod_st{.text = std::string(text), .device = Platform::current_device()});
    return fits_constant_memory(parsed(state, *module)) ? cudaSuccess : cudaErrorInvalidPtx;
  });
}

CUresult cuModuleUnload(CUmodule hmod) {
  return driver_call([&](Platform&) {
    living(hmod, "library").destroyed = true;
    return cudaSuccess;
  });
}

CUresult cuModuleGetFunction(CUfunction* hfunc, CUmodule hmod, const char* name) {
  return driver_call([&](Platform& state) {
    if (!parsed(state, hmod).functions.contains(name)) return cudaErrorSymbolNotFound;
    *hfunc = add_kernel(state, hmod, name);
    return cudaSuccess;
  });
}

CUresult cuFuncGetAttribute(int* pi, CUfunction_attribute attrib, CUfunction hfunc) {
  if (attrib != CU_FUNC_ATTRIBUTE_LOCAL_SIZE_BYTES) violation("only a kernel's local size is simulated");
  return driver_call([&](Platform& state) {
    *pi = static_cast<int>(program_of(state, hfunc).local_bytes);
    return state.device().fault;
  });
}

CUresult cuOccupancyMaxPotentialBlockSize(int* minGridSize, int* blockSize, CUfunction func,
                                          CUoccupancyB2DSize /*blockSizeToDynamicSMemSize*/,
                                          size_t /*dynamicSMemSize*/, int blockSizeLimit) {
  return driver_call([&](Platform& state) {
    const auto most = static_cast<int>(program_of(state, func).most_threads);
    *blockSize = blockSizeLimit > 0 ? std::min(blockSizeLimit, most) : most;
    *minGridSize = multiprocessors * (threads_a_multiprocessor / *blockSize);
    return state.device().fault;
  });
}

CUresult cuLaunchKernel(CUfunction f, unsigned gridDimX, unsigned gridDimY, unsigned gridDimZ,
                        unsigned blockDimX, unsigned blockDimY, unsigned blockDimZ, unsigned sharedMemBytes,
                        CUstream hStream, void** kernelParams, void** /*extra*/) {
  return static_cast<CUresult>(cudaLaunchKernel(f, {gridDimX, gridDimY, gridDimZ},
                                                {blockDimX, blockDimY, blockDimZ}, kernelParams,
                                                sharedMemBytes, hStream));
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
    if (find_kernel(state, func).library->device.value_or(queue.device) != queue.device)
      violation("a launch of a kernel that was loaded on another device");
    if (program.name == setting_text("REFUSAL")) return cudaErrorLaunchOutOfResources;
    if (const cudaError_t status = state.device().resize_stacks(
            std::max<std::size_t>(program.local_bytes, state.device().stack_bytes));
        status != cudaSuccess)
      return status;
    queue.push([&state, &program, faulty = program.name == setting_text("FAULT"),
                library = find_kernel(state, func).library,
                launch = prepare_launch(program, {gridDim, blockDim, sharedMem}, args)]() mutable {
      living(library, "library");
      Counts& counts = state.counts[program.name];
      const std::uint64_t earlier_sectors = counts.global_sectors;
      execute(program, launch, state.heap, counts);
      if (faulty && counts.global_sectors > earlier_sectors)
        state.devices[launch.device].fault = cudaErrorLaunchFailure;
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
  CUmod_st& library = platform().libraries.emplace_back();
  library.text = binary.substr(begin, binary.find('\0', begin) - begin);
  return reinterpret_cast<void**>(&library);
}

void __cudaRegisterFunction(void** library, const char* host_function, char* /*device_function*/,
                            const char* name, int /*thread_limit*/, uint3* /*thread*/, uint3* /*block*/,
                            dim3* /*block_size*/, dim3* /*grid_size*/, int* /*warp_size*/) {
  const std::lock_guard lock(platform().mutex);
  platform().kernel_of[host_function] = add_kernel(platform(), reinterpret_cast<CUmodule>(library), name);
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
    *kernel = reinterpret_cast<cudaKernel_t>(&find_kernel(state, host_function));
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
