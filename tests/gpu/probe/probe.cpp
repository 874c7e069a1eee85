// Succeeds when the cuda back end has a device, and otherwise says what is missing.
#include <cstdio>

#include "backend/backends.hpp"
#include "twinleap/error.hpp"

int main() {
  try {
    for (const twinleap::CudaDevice& device : twinleap::cuda_devices()) std::puts(device.name.c_str());
    return 0;
  } catch (const twinleap::Error& error) {
    std::fprintf(stderr, "%s\n", error.what());
    return 1;
  }
}
