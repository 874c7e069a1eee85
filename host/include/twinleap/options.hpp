#pragma once

#include <cstddef>
#include <cstdint>
#include <filesystem>
#include <functional>
#include <string>
#include <string_view>
#include <vector>

namespace twinleap {

/// `automatic` is cuda when there is a device, else cpu, else reference.
enum class Backend { automatic, cuda, cpu, reference };

/// From `auto`, `cuda`, `cpu` or `reference`; anything else throws InputError.
Backend parse_backend(std::string_view name);
std::string_view backend_name(Backend backend);

struct Progress {
  double fraction = 0;         ///< From 0 to 1; members under way count in part.
  std::uint64_t finished = 0;  ///< Members that have ended.
  std::uint64_t members = 0;
  double seconds = 0;
  double seconds_left = 0;  ///< NaN while it is unknown.
};

/// How to compute. The callbacks run on the thread that called `run`, and may throw, which ends the run.
struct Options {
  Backend backend = Backend::automatic;
  int threads = 0;             ///< 0 is every core.
  std::vector<int> devices;    ///< The GPUs to use; empty is all.
  std::size_t batch_size = 0;  ///< Members that a device holds at a time; 0 is the back end's choice.

  std::function<void(const Progress&)> progress;    ///< About ten times a second, and at the end.
  std::function<bool()> cancelled;                  ///< As often; true makes the run throw Cancelled.
  std::function<void(const std::string&)> warning;  ///< Hears each of Summary::warnings as it arises.
};

/// Part `index`, from 1 to `count`, of the members.
struct Shard {
  std::uint64_t index = 1, count = 1;
};

/// Where a run's result goes.
struct Output {
  std::filesystem::path path;      ///< HDF5 when it ends in .h5, .hdf5 or .nc; otherwise CSV.
  bool resume = false;             ///< Continue from the checkpoint, if there is one.
  bool restart = false;            ///< Discard the checkpoint, however much work it holds.
  double checkpoint_seconds = 30;  ///< Between checkpoints; infinity for none.
  Shard shard{0, 0};               ///< With a count, only that part is run, to a file for `merge`.
  bool mpi = false;  ///< Share the work among the ranks of an MPI launcher, if one started this process.
};

}  // namespace twinleap
