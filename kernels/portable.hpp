// What the kernels need in place of the standard library, under NVRTC and the host compilers alike.
#pragma once

#ifdef __CUDACC__
#define TWINLEAP_INLINE __host__ __device__ __forceinline__
#define TWINLEAP_OUTLINE __host__ __device__ __noinline__
#define TWINLEAP_TABLE __constant__ const
#define TWINLEAP_LONG_TABLE __device__ const
// Not const: folded into the code, each double would take two instructions wherever it is used.
#define TWINLEAP_COEFFICIENTS static __constant__ double
#define TWINLEAP_ROLLED _Pragma("unroll 1")
#else
#define TWINLEAP_INLINE inline __attribute__((always_inline))
#define TWINLEAP_OUTLINE __attribute__((noinline))
#define TWINLEAP_TABLE static constexpr
#define TWINLEAP_LONG_TABLE static constexpr
#define TWINLEAP_COEFFICIENTS static constexpr double
#define TWINLEAP_ROLLED _Pragma("GCC unroll 1")
#endif

#if defined(__CUDACC__) || defined(__clang__)
#define TWINLEAP_ALWAYS_UNROLL _Pragma("unroll")
#else
#define TWINLEAP_ALWAYS_UNROLL _Pragma("GCC unroll 128")
#endif

// Unrolled loops over the variables keep them in registers. A large state lives in memory anyway.
#if defined(TWINLEAP_LARGE_STATE) && defined(__CUDACC__) && TWINLEAP_LARGE_STATE > 64
#define TWINLEAP_UNROLL _Pragma("unroll 4")  // Left to itself, NVRTC unrolls hundreds of rounds.
#elif defined(TWINLEAP_LARGE_STATE)
#define TWINLEAP_UNROLL
#else
#define TWINLEAP_UNROLL TWINLEAP_ALWAYS_UNROLL
#endif

// Likewise for the loops over a job's surfaces.
#ifdef TWINLEAP_MANY_SURFACES
#define TWINLEAP_EACH_SURFACE TWINLEAP_ROLLED
#else
#define TWINLEAP_EACH_SURFACE TWINLEAP_ALWAYS_UNROLL
#endif

namespace twinleap::kernels {

using Uint32 = unsigned int;
using Uint64 = unsigned long long;

template <class A, class B>
constexpr bool is_same = false;
template <class A>
constexpr bool is_same<A, A> = true;
template <class A, class B>
concept SameAs = is_same<A, B>;

/// The length of an array that may be unused.
template <int N>
constexpr int room_for = N > 0 ? N : 1;

/// Types to visit in order: a job's measures, or its events.
template <class... Items>
struct List {
  static constexpr int size = sizeof...(Items);

  template <class Visitor>
  static TWINLEAP_INLINE constexpr void each([[maybe_unused]] Visitor visit) {
    (visit(Items{}), ...);
  }
};

}  // namespace twinleap::kernels
