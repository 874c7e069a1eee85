// The GPU's kernels: a thread a trajectory, which stays in registers between one load and one store.
#pragma once

#include "kernels/member.hpp"

#ifdef __CUDACC__
namespace twinleap::kernels {

/// Which of a launch's members this thread serves. JobKernels::launch makes the grid to match.
template <class Job>
__device__ __forceinline__ Uint32 member_of_thread() {
  return (blockIdx.x * blockDim.x + threadIdx.x) / ThreadGroup<Job>::size;
}

template <class Job>
__device__ __forceinline__ void advance_member(const Batch& batch, const Uint32* entry, Uint32 attempts) {
  const Uint32 place = *entry;
  using Real = typename Job::Scalar;
  Trajectory<Job, Real> x;
  load(batch, place, x);
  const int recorded_place = ThreadGroup<Job>::rank() == 0 ? int(place) : -1;
  Recorder<Real> recorder{batch, &recorded_place};
  advance(x, attempts, recorder);
  // Read again, so that the columns' addresses hold no registers during the loop.
  store(batch, *static_cast<const volatile Uint32*>(entry), x, progress(x));
}

}  // namespace twinleap::kernels

#define TWINLEAP_ADVANCE(Job)                                                                     \
  extern "C" __global__ void twinleap_advance(Batch batch, const Uint32* live, Uint32 live_count, \
                                              Uint32 attempts) {                                  \
    const Uint32 entry = member_of_thread<Job>();                                                 \
    if (entry < live_count) advance_member<Job>(batch, live + entry, attempts);                   \
  }

#define TWINLEAP_ENTRY_POINTS(Job)                               \
  extern "C" __global__ void twinleap_start(Batch batch) {       \
    const Uint32 place = batch.listed + member_of_thread<Job>(); \
    if (place < batch.count) start_member<Job>(batch, place);    \
  }                                                              \
  TWINLEAP_ADVANCE(Job)                                          \
  extern "C" __global__ void twinleap_finish(Batch batch) {      \
    const Uint32 place = member_of_thread<Job>();                \
    if (place < batch.count) finish_member<Job>(batch, place);   \
  }
#endif
