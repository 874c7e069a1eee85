#include <fmt/core.h>
#include <omp.h>

#include <algorithm>
#include <cstring>
#include <numeric>

#include "backend/backends.hpp"
#include "cpu/cores.hpp"
#include "cpu/interleave.hpp"
#include "cpu/loaded_kernel.hpp"
#include "cpu/stack.hpp"
#include "twinleap/error.hpp"

namespace twinleap {
namespace {

using kernels::Uint32;

std::string with_vectors(const KernelSource& source, std::size_t vectors) {
  std::string list = "0";
  for (std::size_t i = 1; i < vectors; ++i) list += fmt::format(", {}", i);
  return fmt::format("#define TWINLEAP_VECTORS {}\n{}", list, source.text);
}

class CpuEngine final : public Engine {
 public:
  CpuEngine(const Model& model, int threads)
      : model_(model),
        threads_(threads > 0 ? threads : default_thread_count()),
        source_(generate_kernel(model, Device::cpu)),
        kernel_(toolchain_.compile(
            with_vectors(source_, interleaved_vectors(source_, toolchain_, model.ensemble.size)))) {
    for (const Input& input : model.ensemble.inputs) axes_.push_back(input.axis());
    if (source_.record_width > 0) records_.resize(record_capacity() * source_.record_width);
  }

  std::string description() const override {
    return fmt::format("cpu ({}, {} thread{})", toolchain_.vector_name(), threads_, threads_ == 1 ? "" : "s");
  }
  std::string target() const override {
    return fmt::format("cpu {} {}", toolchain_.vector_name(), toolchain_.compiler_name());
  }
  std::size_t batch_size() const override {
    constexpr std::size_t most_members = 8192, least_members = 64, bytes = 8 << 20;  // for a thread
    return std::clamp(bytes / member_bytes(), least_members, most_members) * threads_;
  }

  std::size_t start(std::uint64_t first, std::size_t count) override {
    hold(first, std::min<std::size_t>(count, 1U << 24));
    over_members(kernel_.start, batch());
    return status_.size();
  }

  Advance advance(std::chrono::duration<double> slice) override {
    std::vector<Uint32> live;
    for (Uint32 place = 0; place < status_.size(); ++place) {
      if (status_[place] == kernels::running) live.push_back(place);
    }
    record_count_ = 0;
    if (!live.empty()) work_on(live, slice);
    const std::size_t recorded = std::min<std::size_t>(record_count_ * source_.record_width, records_.size());
    return {static_cast<std::size_t>(std::count(status_.begin(), status_.end(), kernels::running)),
            std::accumulate(progress_.begin(), progress_.end(), 0.0),
            unpack_records(model_, first_, {records_.data(), recorded}, source_.record_width)};
  }

  std::future<Rows> finish() override {
    Rows rows{first_, status_, std::vector<double>(RowLayout(model_).columns * status_.size())};
    kernels::Batch with_rows = batch();
    with_rows.rows = rows.values.data();
    over_members(kernel_.finish, with_rows);
    std::promise<Rows> ready;
    ready.set_value(std::move(rows));
    return ready.get_future();
  }

  std::vector<std::byte> save() override {
    std::vector<std::byte> saved;
    for (const auto part : parts()) saved.insert(saved.end(), part.begin(), part.end());
    return saved;
  }

  void restore(std::uint64_t first, std::size_t count, std::span<const std::byte> saved) override {
    if (saved.size() != count * (member_bytes() + sizeof(int) + sizeof(float))) {
      throw Error("the saved trajectories do not fit this job on the cpu back end");
    }
    hold(first, count);
    for (const auto part : parts()) {
      std::memcpy(part.data(), saved.data(), part.size());
      saved = saved.subspan(part.size());
    }
  }

 private:
  struct Deadline {
    std::chrono::steady_clock::time_point begun;
    std::chrono::duration<double> length;
  };

  std::size_t member_bytes() const { return source_.state_slots * source_.real_bytes; }
  /// Generous: a step holds about a dozen copies of the state, and a large state has one vector.
  std::size_t stack_bytes() const { return 48 * source_.state_slots * toolchain_.vector_bytes(); }
  std::size_t record_capacity() const {
    return std::max<std::size_t>((1 << 18) / source_.record_width, 1024);
  }

  void hold(std::uint64_t first, std::size_t count) {
    first_ = first;
    state_.assign(count * member_bytes(), std::byte{});
    status_.resize(count);
    progress_.resize(count);
  }

  std::array<std::span<std::byte>, 3> parts() {
    return {state_, std::as_writable_bytes(std::span(status_)), std::as_writable_bytes(std::span(progress_))};
  }

  kernels::Batch batch() {
    const auto capacity = static_cast<Uint32>(records_.empty() ? 0 : record_capacity());
    return {
        .first_member = first_,
        .count = static_cast<Uint32>(status_.size()),
        .inputs = axes_.data(),
        .listed_times = source_.listed_times.data(),
        .state = state_.data(),
        .status = status_.data(),
        .progress = progress_.data(),
        .rows = nullptr,
        .records = {records_.data(), &record_count_, capacity, static_cast<Uint32>(source_.record_width)}};
  }

  void over_members(LoadedKernel::Range kernel, const kernels::Batch& members) const {
    constexpr Uint32 share = 512;
#pragma omp parallel for schedule(dynamic) num_threads(threads_) if (members.count > share)
    for (Uint32 first = 0; first < members.count; first += share) {
      with_stack(stack_bytes(), [&] { kernel(members, first, std::min(first + share, members.count)); });
    }
  }

  void work_on(const std::vector<Uint32>& live, std::chrono::duration<double> slice) {
    const Deadline deadline{std::chrono::steady_clock::now(), slice};
    const auto time_is_up = [](const void* context) {
      const auto* limit = static_cast<const Deadline*>(context);
      return std::chrono::steady_clock::now() - limit->begun >= limit->length;
    };
    // A thread with less than a vector's worth of members would add nothing.
    const std::size_t width = toolchain_.vector_bytes() / source_.real_bytes;
    const std::size_t busy_threads = std::min<std::size_t>(threads_, (live.size() + width - 1) / width);
    constexpr double instructions_between_looks = 1e5;
    Uint32 taken = 0;
    const kernels::Queue queue{
        .live = live.data(),
        .size = static_cast<Uint32>(live.size()),
        .taken = &taken,
        .most_lanes = static_cast<Uint32>((live.size() + busy_threads - 1) / busy_threads),
        .attempts = static_cast<Uint32>(instructions_between_looks / source_.step_cost) + 1,
        .time_is_up = time_is_up,
        .context = &deadline};
    const kernels::Batch members = batch();
#pragma omp parallel num_threads(busy_threads)
    with_stack(stack_bytes(), [&] { kernel_.advance(members, queue); });
  }

  const Model& model_;
  int threads_;
  Toolchain toolchain_;
  KernelSource source_;
  LoadedKernel kernel_;
  std::vector<kernels::Axis> axes_;

  std::uint64_t first_ = 0;
  std::vector<std::byte> state_;
  std::vector<int> status_;
  std::vector<float> progress_;
  std::vector<double> records_;
  Uint32 record_count_ = 0;
};

}  // namespace

std::unique_ptr<Engine> make_cpu_engine(const Model& model, int threads) {
  return std::make_unique<CpuEngine>(model, threads);
}

std::string describe_cpu_backend() {
  const Toolchain toolchain;
  return fmt::format("{}, {}, {} threads{}", toolchain.compiler_name(), toolchain.vector_name(),
                     default_thread_count(),
                     toolchain.can_compile() ? "" : "; no compiler here, so cached kernels only");
}

}  // namespace twinleap
