// The memory that a back end hands to a job's compiled kernels.
#pragma once

#include "kernels/sweep.hpp"

namespace twinleap::kernels {

/// The statuses of every job. A job's own follow them.
enum Status : int {
  running = -1,
  ok,
  nonfinite,
  diverged,
  step_too_small,
  max_steps,
  no_convergence,
  bad_step,
  first_job_status,
};

/// In place of the roughness, in the row of a member that went over to the Rosenbrock stepper.
constexpr int went_stiff = -1;

/// Room for records, each of `width` doubles: the recording's number, the member's place in the batch, the
/// time, the values. The number -1 marks room that was taken and not used. A trajectory that finds no room
/// pauses until the next call, with *count past capacity.
struct RecordBuffer {
  double* values;
  Uint32* count;
  Uint32 capacity, width;
};

/// `size` numbers of the job's `data`, and then a NaN. A job in float also has them as floats, and one in
/// pairs has the low parts after those.
struct DataArray {
  const double* doubles;
  const float* floats;
  Uint32 size;
};

/// The members that a device holds. Every pointer is to memory that the kernel can reach.
struct Batch {
  Uint64 first_member;
  Uint32 count;  ///< Of places.
  /// The first places hold these members, which began earlier. The others hold first_member and those after
  /// it.
  Uint32 listed;
  const Uint64* listed_members;
  const Axis* inputs;
  const double* listed_times;
  void* state;      ///< state_slots x count numbers of the job's precision; only the kernels look inside.
  int* status;      ///< One a member.
  float* progress;  ///< One a member, from 0 to 1; 1 once it has ended.
  double* rows;     ///< Filled by the finish kernel: column c of member i is rows[c*count + i].
  float* steps;     ///< Likewise: how many each member has tried.
  RecordBuffer records;
  Uint32* wants_second_kernel;  ///< Set to 1 when a member waits for it; see stiffness.hpp.
  const DataArray* data;
};

TWINLEAP_INLINE Uint64 member_at(const Batch& batch, Uint32 place) {
  return place < batch.listed ? batch.listed_members[place] : batch.first_member + (place - batch.listed);
}

}  // namespace twinleap::kernels
