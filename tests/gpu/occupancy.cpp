// The occupancy that `twinleap compile` prints, against NVIDIA's own calculator.
#include <cuda_occupancy.h>
#include <gtest/gtest.h>

#include "cuda/compile_ahead.hpp"

namespace twinleap::test {
namespace {

TEST(Occupancy, AgreesWithTheToolkitsCalculator) {
  constexpr int block = 128;
  for (const auto& [architecture, threads] :
       {std::pair{75, 1024}, {80, 2048}, {86, 1536}, {89, 1536}, {90, 2048}}) {
    cudaOccDeviceProp device;
    device.computeMajor = architecture / 10;
    device.computeMinor = architecture % 10;
    device.maxThreadsPerBlock = 1024;
    device.maxThreadsPerMultiprocessor = threads;
    device.regsPerBlock = device.regsPerMultiprocessor = 65536;
    device.warpSize = 32;
    device.sharedMemPerBlock = device.sharedMemPerBlockOptin = 48 << 10;
    device.sharedMemPerMultiprocessor = 64 << 10;
    device.numSms = 1;
    for (int registers = 8; registers <= 255; ++registers) {
      cudaOccFuncAttributes kernel;
      kernel.maxThreadsPerBlock = block;
      kernel.numRegs = registers;
      const cudaOccDeviceState state;
      cudaOccResult result{};
      ASSERT_EQ(cudaOccMaxActiveBlocksPerMultiprocessor(&result, &device, &kernel, &state, block, 0),
                CUDA_OCC_SUCCESS);
      ASSERT_EQ(gpu::resident_warps(architecture, registers),
                result.activeBlocksPerMultiprocessor * block / 32)
          << "sm_" << architecture << ", " << registers << " registers";
    }
  }
}

}  // namespace
}  // namespace twinleap::test
