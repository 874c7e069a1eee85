#pragma once

#include "mpi/ranks.hpp"

namespace twinleap {

/// Whether mpirun, mpiexec or srun with PMI started this process as one of several.
bool is_one_of_several_ranks();

/// Throws InputError in a Slurm step of several tasks that has no MPI, where each would do all of the work.
void refuse_unconnected_tasks();

/// Loads the MPI module and starts MPI; null, at no cost, for a process on its own.
Ranks* join_ranks();

}  // namespace twinleap
