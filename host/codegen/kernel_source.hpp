#pragma once

#include <cstddef>
#include <string>
#include <vector>

#include "backend/engine.hpp"

namespace twinleap {

/// A job as C++ for kernels/. It includes kernel_headers() by their paths, and holds no user's text.
///
/// Under NVRTC (-std=c++20 --fmad=false) it defines three extern "C" kernels, with threads_of_member for
/// each:
///   twinleap_start(Batch)      fills state, status and progress of the places that are not listed
///   twinleap_advance(Batch, const Uint32* live, Uint32 live_count, Uint32 attempts)
///                              takes the members live[i], all running, at most `attempts` steps further
///   twinleap_finish(Batch)     fills rows and steps
/// For the host compiler it defines the same three as kernels/cpu_entry.hpp does, given TWINLEAP_VECTORS.
struct KernelSource {
  std::string text;
  std::size_t state_slots = 0;        ///< Room for a member's state, in numbers of the job's precision.
  std::size_t threads_of_member = 1;  ///< On a GPU. A power of two, up to a warp.
  std::size_t real_bytes = 0;         ///< The size of one such number.
  std::size_t record_width = 0;       ///< 0 when the job records nothing.
  double step_cost = 0;               ///< Roughly the arithmetic instructions in one step.
  double field_cost = 0;              ///< And in one evaluation of the field.
  std::size_t places = 0;             ///< The numbers that move from stage to stage.
  std::size_t field_values = 0;       ///< How many the field works out on its way.
  bool keeps_stages = false;          ///< The rates of all stages wait in memory until the step's end.
  std::size_t events = 0;             ///< The kinds that a step is tested for.
  std::vector<double> listed_times;
};

enum class Device { cpu, cuda };

/// A job that watches for stiffness has a second kernel, for when a member asks for it. That has both
/// steppers, defines twinleap_advance alone, and takes over the first one's members as they are.
enum class Edition { first, second };

KernelSource generate_kernel(const Model& model, Device device, Edition edition = Edition::first);

/// Sorts the used part of a kernels::RecordBuffer by recording.
std::vector<Records> unpack_records(const Model& model, const Roster& members, std::span<const double> values,
                                    std::size_t width);

}  // namespace twinleap
