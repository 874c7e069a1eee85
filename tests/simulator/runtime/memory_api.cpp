// The runtime's functions for allocating and copying.
#include <bit>

#include "simulator/runtime/platform.hpp"

using namespace twinleap::simulator;

namespace {

constexpr std::size_t largest_allocation = std::size_t{1} << 31;

Address address_of(const void* pointer) { return reinterpret_cast<Address>(pointer); }
bool on_device(const void* pointer) { return Heap::is_device_address(address_of(pointer)); }

Region& region_holding(Platform& state, const void* pointer, std::size_t bytes) {
  Region* region = state.heap.find(address_of(pointer));
  if (region == nullptr || !region->holds(offset_of(address_of(pointer)), bytes))
    violation("a copy, fill or release out of bounds of device memory");
  return *region;
}

bool is_pinned(Platform& state, const void* pointer, std::size_t bytes) {
  const auto* first = static_cast<const char*>(pointer);
  auto after = state.pinned.upper_bound(first);
  if (after == state.pinned.begin()) return false;
  const auto [start, size] = *--after;
  if (first < start + size && first + bytes > start + size)
    violation("a copy out of bounds of pinned memory");
  return first < start + size;
}

void copy_now(Platform& state, void* to, const void* from, std::size_t bytes) {
  if (on_device(from)) {
    const Region& source = region_holding(state, from, bytes);
    const std::size_t offset = offset_of(address_of(from));
    if (!source.is_written(offset, bytes)) violation("a copy of device memory that was never written");
    from = source.at(offset);
  }
  if (on_device(to))
    region_holding(state, to, bytes).write(offset_of(address_of(to)), from, bytes);
  else
    std::memmove(to, from, bytes);
}

void check_direction(const void* to, const void* from, cudaMemcpyKind kind) {
  const cudaMemcpyKind actual = on_device(from)
                                    ? (on_device(to) ? cudaMemcpyDeviceToDevice : cudaMemcpyDeviceToHost)
                                    : (on_device(to) ? cudaMemcpyHostToDevice : cudaMemcpyHostToHost);
  if (kind != cudaMemcpyDefault && kind != actual)
    violation("a copy whose pointers do not match its direction");
}

}  // namespace

cudaError_t cudaMalloc(void** devPtr, size_t size) {
  return runtime_call([&](Platform& state) {
    SimulatedDevice& device = state.device();
    if (device.fault != cudaSuccess) return device.fault;
    const std::size_t limit = setting("ALLOCATION_LIMIT", memory_bytes());
    if (size > largest_allocation || device.allocated_bytes + size > limit) return cudaErrorMemoryAllocation;
    device.allocated_bytes += size;
    *devPtr = std::bit_cast<void*>(state.heap.allocate(size, Space::global, Platform::current_device()));
    return cudaSuccess;
  });
}

cudaError_t cudaFree(void* devPtr) {
  return runtime_call([&](Platform& state) {
    if (devPtr == nullptr) return cudaSuccess;
    const Region& region = region_holding(state, devPtr, 0);
    if (offset_of(address_of(devPtr)) != 0) violation("a release of the middle of an allocation");
    const cudaError_t status = state.synchronize_device(region.device);
    state.devices[region.device].allocated_bytes -= region.size();
    state.heap.release(address_of(devPtr));
    return status;
  });
}

cudaError_t cudaMallocHost(void** ptr, size_t size) {
  return runtime_call([&](Platform& state) {
    if (state.device().fault != cudaSuccess) return state.device().fault;
    char* memory = new char[size];
    std::memset(memory, 0xff, size);  // a NaN or -1 to whoever reads before the copy has come
    state.pinned[memory] = size;
    *ptr = memory;
    return cudaSuccess;
  });
}

cudaError_t cudaFreeHost(void* ptr) {
  return runtime_call([&](Platform& state) {
    if (ptr == nullptr) return cudaSuccess;
    const cudaError_t status = state.synchronize_device(Platform::current_device());
    if (state.pinned.erase(static_cast<char*>(ptr)) == 0) violation("a release of memory that is not pinned");
    delete[] static_cast<char*>(ptr);
    return status;
  });
}

cudaError_t cudaMemcpyAsync(void* dst, const void* src, size_t count, cudaMemcpyKind kind,
                            cudaStream_t stream) {
  check_direction(dst, src, kind);
  return runtime_call([&](Platform& state) {
    CUstream_st& queue = state.stream(stream);
    // Pageable memory is read before the call returns, and a copy into it is waited for.
    if (!on_device(src) && !is_pinned(state, src, count)) {
      const auto* first = static_cast<const char*>(src);
      queue.push([&state, dst, staged = std::string(first, count)] {
        copy_now(state, dst, staged.data(), staged.size());
      });
    } else {
      queue.push([&state, dst, src, count] { copy_now(state, dst, src, count); });
    }
    if (!on_device(dst) && !is_pinned(state, dst, count)) state.synchronize(queue);
    return state.devices[queue.device].fault;
  });
}

cudaError_t cudaMemsetAsync(void* devPtr, int value, size_t count, cudaStream_t stream) {
  return runtime_call([&](Platform& state) {
    CUstream_st& queue = state.stream(stream);
    region_holding(state, devPtr, count);
    queue.push([&state, devPtr, value, count] {
      copy_now(state, devPtr, std::string(count, static_cast<char>(value)).data(), count);
    });
    return state.devices[queue.device].fault;
  });
}
