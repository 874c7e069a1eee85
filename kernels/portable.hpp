// What the kernels need in place of the standard library, under NVRTC and the host compilers alike.
#pragma once

#ifdef __CUDACC__
#define TWINLEAP_INLINE __host__ __device__ __forceinline__
#else
#define TWINLEAP_INLINE inline __attribute__((always_inline))
#endif

namespace twinleap::kernels {

using Uint32 = unsigned int;
using Uint64 = unsigned long long;

}  // namespace twinleap::kernels
