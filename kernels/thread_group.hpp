// The GPU threads that share a member, because its tangent vectors would not fit in one thread's registers.
// Each holds the whole state, and so they all take the same branches. Vector k is the (k / size)th of thread
// k % size; vectors of zeros fill up the rest. On the CPU, and for most jobs, a group is one thread.
#pragma once

#include "kernels/real/real.hpp"

namespace twinleap::kernels {

template <class Job>
struct ThreadGroup {
  static constexpr int size = Job::threads_of_member;

  static TWINLEAP_INLINE int rank() {
#ifdef __CUDA_ARCH__
    return size > 1 ? int(threadIdx.x % size) : 0;
#else
    static_assert(size == 1);
    return 0;
#endif
  }

  /// The value that the thread of that rank has.
  template <class Real>
  static TWINLEAP_INLINE Real from([[maybe_unused]] int owner, Real value) {
#ifdef __CUDA_ARCH__
    if constexpr (size > 1 && !is_same<Real, PlainOf<Real>>) {
      return {from(owner, value.high), from(owner, value.low)};
    } else if constexpr (size > 1) {
      const Uint32 members = (~0U >> (32 - size)) << (threadIdx.x & (32 - size));
      value = __shfl_sync(members, value, owner, size);
    }
#endif
    return value;
  }

  /// What belongs to tangent vector k, from each thread's own.
  template <class Real>
  static TWINLEAP_INLINE Real of_vector(int k, const Real* own) {
    return from(k % size, own[k / size]);
  }

  /// `combine` must not mind the order of its arguments, so that every thread gets the same bits.
  template <class Real, class Combine>
  static TWINLEAP_INLINE Real reduce(Real value, Combine combine) {
    for (int distance = 1; distance < size; distance *= 2)
      value = combine(value, from(rank() ^ distance, value));
    return value;
  }

  template <class Mask>
  static TWINLEAP_INLINE Mask in_any(Mask condition) {
    if constexpr (size > 1) {
      return reduce(condition ? 1.0F : 0.0F, [](float a, float b) { return a + b; }) > 0;
    } else {
      return condition;
    }
  }
};

}  // namespace twinleap::kernels
