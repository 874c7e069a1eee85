#include "cluster/launcher.hpp"

#include <dlfcn.h>

#include <cstdlib>
#include <filesystem>

#include "text/format.hpp"
#include "twinleap/error.hpp"

namespace twinleap {
namespace {

bool variable_counts_several(const char* name) {
  const char* value = std::getenv(name);
  return value != nullptr && std::strtol(value, nullptr, 10) > 1;
}

std::filesystem::path mpi_module_path() {
  Dl_info library{};
  ::dladdr(reinterpret_cast<const void*>(&variable_counts_several), &library);
  return std::filesystem::path(library.dli_fname).replace_filename("libtwinleap_mpi.so");
}

}  // namespace

bool is_one_of_several_ranks() {
  return variable_counts_several("OMPI_COMM_WORLD_SIZE") || variable_counts_several("PMI_SIZE") ||
         (std::getenv("PMIX_RANK") != nullptr && variable_counts_several("SLURM_STEP_NUM_TASKS"));
}

void refuse_unconnected_tasks() {
  if (!variable_counts_several("SLURM_STEP_NUM_TASKS")) return;
  // The last marks the shell of `srun --pty`, where only the first task has a user.
  for (const char* name : {"OMPI_COMM_WORLD_SIZE", "PMI_SIZE", "PMIX_RANK", "SLURM_PTY_PORT"})
    if (std::getenv(name) != nullptr) return;
  throw InputError(
      fmt::format("srun started {} tasks without MPI, so each would run the whole job\n"
                  "    To share one run, use `srun --mpi=pmix` or mpirun; or use `srun -n 1`, or give each "
                  "task a --shard.\n"
                  "    If each task has an output of its own, add --no-mpi.",
                  std::getenv("SLURM_STEP_NUM_TASKS")));
}

Ranks* join_ranks() {
  if (!is_one_of_several_ranks()) return nullptr;
  // Global, because Open MPI's own plug-ins look for its symbols.
  void* module = ::dlopen(mpi_module_path().c_str(), RTLD_NOW | RTLD_GLOBAL);
  void* entry = module != nullptr ? ::dlsym(module, "twinleap_mpi_ranks") : nullptr;
  if (entry == nullptr)
    throw InputError(fmt::format(
        "an MPI launcher started this process, but the MPI module does not load: {}\n"
        "    Install MPI (libopenmpi-dev) and build twinleap again, or use --shard with --no-mpi.",
        ::dlerror()));
  Ranks* ranks = reinterpret_cast<decltype(&twinleap_mpi_ranks)>(entry)();
  if (ranks->size() == 1)
    throw InputError(
        "an MPI launcher started several processes, but MPI sees only this one\n"
        "    Use the launcher of the MPI that twinleap was built with.");
  return ranks;
}

}  // namespace twinleap
