// A job's machine code, and what it asks of a GPU. Nothing here needs a GPU or a driver.
#pragma once

#include "backend/backends.hpp"

namespace twinleap::gpu {

/// Leaves the cubin in the cache, where a run on a device of that architecture finds it.
CompiledJob compile_ahead(const Model& model, int architecture);

/// What ptxas reports of one kernel of a source, and the occupancy that follows.
KernelResources kernel_resources(const std::string& source, int architecture, const std::string& kernel);

/// The warps that one multiprocessor holds when each thread takes this many registers.
int resident_warps(int architecture, int registers);

}  // namespace twinleap::gpu
