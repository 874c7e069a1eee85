#include "driver/worker_pool.hpp"

#include <algorithm>
#include <set>

#include "backend/backends.hpp"
#include "cpu/cores.hpp"
#include "text/format.hpp"
#include "twinleap/twinleap.hpp"

namespace twinleap {
namespace {

constexpr int most_threads = 4096;
/// A batch's rows are in memory a few times over on their way to the journal.
constexpr std::size_t most_batch_bytes = 32 << 20;
constexpr std::uint64_t members_per_cpu_thread = 64, members_per_multiprocessor = 1024;

std::vector<int> chosen_devices(const Options& options) {
  std::vector<int> present;
  for (const CudaDevice& device : cuda_devices()) present.push_back(device.index);
  for (const int device : options.devices) {
    if (std::count(present.begin(), present.end(), device) == 0)
      throw InputError(
          fmt::format("device: there is no GPU {}\n    Choose among: {}. `twinleap devices` describes them.",
                      device, fmt::join(present, ", ")));
    if (std::count(options.devices.begin(), options.devices.end(), device) > 1)
      throw InputError(fmt::format("device: GPU {} is given twice\n    Name each once.", device));
  }
  return options.devices.empty() ? present : options.devices;
}

/// Naming a GPU asks for cuda.
Backend asked_backend(const Options& options) {
  if (options.devices.empty()) return options.backend;
  if (options.backend == Backend::automatic || options.backend == Backend::cuda) return Backend::cuda;
  throw InputError(
      fmt::format("device: the {} back end uses no GPU\n    Leave out the device or the back end.",
                  backend_name(options.backend)));
}

Worker make_worker(const Model& model, const Options& options, const EngineFactory& factory,
                   std::uint64_t least, Compiling compiling = Compiling::in_turn) {
  Worker worker{with_error_estimate(model, factory, compiling)};
  // A batch that leaves a large device partly idle would cost more than its memory saves.
  const std::size_t fitting = std::max(most_batch_bytes / (RowLayout(model).columns * sizeof(double)), least);
  const std::size_t most =
      options.batch_size > 0 ? options.batch_size : std::min(worker.engine->batch_size(), fitting);
  worker.batch_limits = {least, std::max<std::size_t>(most, 1)};
  return worker;
}

/// The failure of `attempt`, if it is one that another device might not have.
std::optional<std::string> device_failure(const std::function<void()>& attempt) {
  try {
    attempt();
    return {};
  } catch (const BackendUnavailable& lack) {
    return lack.what();
  } catch (const InputError&) {
    throw;
  } catch (const Cancelled&) {
    throw;
  } catch (const Error& failure) {
    return failure.what();
  }
}

/// Calls `use` for one GPU after another, until `wanted` have served. One that fails is passed over with a
/// warning, unless the options name it, or it is the last hope.
void use_gpus(const std::vector<int>& devices, std::uint64_t wanted, const Options& options, Notices& notices,
              const std::function<void(int device)>& use) {
  std::uint64_t served = 0;
  for (const int device : devices) {
    if (served == wanted) return;
    if (!options.devices.empty() || (served == 0 && device == devices.back())) {
      use(device);
    } else if (const auto failure = device_failure([&] { use(device); })) {
      notices.warn(fmt::format("GPU {} is not used: {}", device, *failure));
      continue;
    }
    ++served;
  }
}

WorkerPool cuda_pool(const Model& model, const Options& options, Notices& notices,
                     std::optional<LocalRank> local_rank) {
  std::vector<int> devices = chosen_devices(options);
  if (local_rank)
    std::rotate(devices.begin(), devices.begin() + local_rank->index % std::ssize(devices), devices.end());
  const std::vector<CudaDevice> present = cuda_devices();
  WorkerPool pool{Backend::cuda};
  use_gpus(devices, local_rank ? 1 : model.ensemble.size, options, notices, [&](int index) {
    const int multiprocessors = std::ranges::find(present, index, &CudaDevice::index)->multiprocessors;
    pool.workers.push_back(make_worker(model, options, engine_factory(Backend::cuda, 0, index),
                                       std::max(multiprocessors, 1) * members_per_multiprocessor));
  });
  return pool;
}

WorkerPool host_pool(const Model& model, const Options& options, Backend backend,
                     std::optional<LocalRank> local_rank) {
  int threads = thread_count(options.threads);
  if (options.threads == 0 && local_rank) threads = std::min(threads, local_rank->cores);
  WorkerPool pool{backend};
  pool.workers.push_back(make_worker(model, options, engine_factory(backend, threads, 0),
                                     threads * (backend == Backend::cpu ? members_per_cpu_thread : 1),
                                     threads > 1 ? Compiling::side_by_side : Compiling::in_turn));
  return pool;
}

/// Whether `attempt` worked. If not, a machine that is meant for GPUs hears why.
bool works_on_gpu(Notices& notices, const std::function<void()>& attempt) {
  const std::optional<std::string> failure = device_failure(attempt);
  if (failure && has_nvidia_driver()) notices.warn(fmt::format("the GPU is not used: {}", *failure));
  return !failure;
}

/// "a", "2 x a", "2 x a + b".
std::string counted(const std::vector<std::string>& names) {
  std::vector<std::string> parts;
  for (const std::string& name : std::set(names.begin(), names.end())) {
    const auto count = std::count(names.begin(), names.end(), name);
    parts.push_back(count == 1 ? name : fmt::format("{} x {}", count, name));
  }
  return fmt::format("{}", fmt::join(parts, " + "));
}

}  // namespace

int thread_count(int requested) {
  if (requested < 0 || requested > most_threads)
    throw InputError(
        fmt::format("threads: {} is not a number of threads\n    Give 1 to {}, or 0 for every core.",
                    requested, most_threads));
  return requested > 0 ? requested : default_thread_count();
}

EngineFactory engine_factory(Backend backend, int threads, int device) {
  return [=](const Model& model) {
    if (backend == Backend::cuda) return make_cuda_engine(model, device);
    return backend == Backend::cpu ? make_cpu_engine(model, threads) : make_reference_engine(model, threads);
  };
}

WorkerPool make_worker_pool(const Model& model, const Options& options, Notices& notices,
                            std::optional<LocalRank> local_rank) {
  thread_count(options.threads);
  const Backend asked = asked_backend(options);
  if (asked == Backend::cuda) return cuda_pool(model, options, notices, local_rank);
  if (asked != Backend::automatic) return host_pool(model, options, asked, local_rank);

  WorkerPool pool;
  if (works_on_gpu(notices, [&] { pool = cuda_pool(model, options, notices, local_rank); })) return pool;
  try {
    return host_pool(model, options, Backend::cpu, local_rank);
  } catch (const BackendUnavailable& lack) {
    notices.warn(fmt::format("using the reference back end, which is far slower: {}", lack.what()));
  }
  return host_pool(model, options, Backend::reference, local_rank);
}

void for_each_fast_device(const Options& options, Notices& notices,
                          const std::function<void(Backend, int device)>& use) {
  const Backend asked = asked_backend(options);
  // Only a lack is passed over. A kernel that fails is what the caller is looking for.
  const auto attempt = [&](Backend backend, int device, bool is_required) {
    try {
      use(backend, device);
      return true;
    } catch (const BackendUnavailable& lack) {
      if (is_required) throw;
      notices.warn(fmt::format("the {} back end is left out: {}", backend_name(backend), lack.what()));
      return false;
    }
  };
  if (asked == Backend::cpu || asked == Backend::automatic) attempt(Backend::cpu, 0, asked == Backend::cpu);
  if (asked != Backend::cuda && !(asked == Backend::automatic && works_on_gpu(notices, cuda_devices))) return;
  const std::vector<int> devices = chosen_devices(options);
  bool needs_one = asked == Backend::cuda;
  for (const int device : devices)
    if (attempt(Backend::cuda, device, !options.devices.empty() || (needs_one && device == devices.back())))
      needs_one = false;
}

EngineList list_engines(const WorkerPool& pool) {
  EngineList engines{pool.backend};
  for (const Worker& worker : pool.workers) {
    engines.descriptions.push_back(worker.engine->description());
    engines.targets.push_back(worker.engine->target());
    engines.has_real_timing = engines.has_real_timing && worker.engine->has_real_timing();
  }
  return engines;
}

std::string EngineList::description() const { return counted(descriptions); }

Origin EngineList::origin() const {
  const std::set distinct(targets.begin(), targets.end());
  return {std::string(backend_name(backend)), fmt::format("{}", fmt::join(distinct, " + ")),
          std::string(version())};
}

}  // namespace twinleap
