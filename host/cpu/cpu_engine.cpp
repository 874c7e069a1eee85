#include <omp.h>

#include <algorithm>
#include <atomic>
#include <cstring>
#include <numeric>
#include <utility>

#include "backend/backends.hpp"
#include "codegen/kernel_data.hpp"
#include "cpu/cores.hpp"
#include "cpu/interleave.hpp"
#include "cpu/loaded_kernel.hpp"
#include "cpu/stack.hpp"
#include "support/stopwatch.hpp"
#include "text/format.hpp"
#include "twinleap/error.hpp"

namespace twinleap {
namespace {

using kernels::Uint32;

std::string with_vectors(const KernelSource& source, std::size_t vectors) {
  std::string list = "0";
  for (std::size_t i = 1; i < vectors; ++i) list += fmt::format(", {}", i);
  return fmt::format("#define TWINLEAP_VECTORS {}\n{}", list, source.text);
}

/// Tells the threads when to put their members down.
class SliceEnd {
 public:
  /// `early`: the caller has more members, so the slice need not last once lanes begin to idle.
  SliceEnd(double seconds, bool early, const Uint32& taken, std::size_t live)
      : end_(seconds), early_(early), taken_(taken), live_(live) {}

  bool has_come() const {
    const double now = age_.seconds();
    // The grace lets an even batch end as a whole.
    constexpr double grace = 1.0 / 16;
    if (early_ && __atomic_load_n(&taken_, __ATOMIC_RELAXED) >= live_ && early_.exchange(false))
      end_ = std::min(end_.load(), now * (1 + grace));
    return now >= end_;
  }

 private:
  Stopwatch age_;
  mutable std::atomic<double> end_;
  mutable std::atomic<bool> early_;
  const Uint32& taken_;
  std::size_t live_;
};

class CpuEngine final : public Engine {
 public:
  CpuEngine(const Model& model, int threads)
      : model_(model),
        threads_(threads > 0 ? threads : default_thread_count()),
        source_(generate_kernel(model, Device::cpu)),
        vectors_(interleaved_vectors(source_, toolchain_, model.ensemble.size)),
        kernel_(toolchain_.compile(with_vectors(source_, vectors_))) {
    for (const Input& input : model.ensemble.inputs) axes_.push_back(input.axis());
    for (const std::vector<double>& numbers : model.graph.arrays())
      arrays_.emplace_back(numbers, model.precision);
    for (const KernelArray& a : arrays_) data_.push_back(a.described_at(a.doubles.data(), a.floats.data()));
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
  std::size_t resident_members() const override { return threads_ * vectors_ * vector_lanes(); }

  std::size_t start(std::uint64_t first, std::size_t count, Places kept) override {
    hold(kept, {first, std::min<std::size_t>(count, 1U << 24)});
    over_members(kernel_.start, batch(), kept.size());
    return members_.count;
  }

  Advance advance(std::chrono::duration<double> slice, std::size_t few) override {
    if (std::exchange(wants_second_kernel_, 0) != 0) load_second_kernel();
    const std::vector<Uint32> live = running();
    record_count_ = 0;
    // When the queue is empty, every live member is in a lane.
    if (!live.empty()) work_on(live, slice, std::min(live.size(), resident_members()) <= few);
    const std::size_t recorded = std::min<std::size_t>(record_count_ * source_.record_width, records_.size());
    return {static_cast<std::size_t>(std::count(status_.begin(), status_.end(), kernels::running)),
            std::accumulate(progress_.begin(), progress_.end(), 0.0),
            unpack_records(model_, members_, {records_.data(), recorded}, source_.record_width)};
  }

  std::vector<Uint32> running() override {
    std::vector<Uint32> live;
    for (Uint32 place = 0; place < status_.size(); ++place) {
      if (status_[place] == kernels::running) live.push_back(place);
    }
    return live;
  }

  std::future<Rows> finish() override {
    Rows rows{members_.first,
              {},
              std::vector<double>(RowLayout(model_).columns * status_.size()),
              std::vector<float>(status_.size()),
              members_.listed};
    kernels::Batch with_rows = batch();
    with_rows.rows = rows.values.data();
    with_rows.steps = rows.steps.data();
    over_members(kernel_.finish, with_rows, 0);
    rows.status = status_;  // which that kernel may change
    std::promise<Rows> ready;
    ready.set_value(std::move(rows));
    return ready.get_future();
  }

  std::vector<std::byte> save(std::size_t first_place, std::size_t count) override {
    std::vector<std::byte> saved;
    for (const auto part : parts(first_place, count)) saved.insert(saved.end(), part.begin(), part.end());
    return saved;
  }

  void restore(const Roster& members, std::span<const std::byte> saved, Places kept) override {
    if (saved.size() != members.size() * (member_bytes() + sizeof(int) + sizeof(float))) {
      throw Error("the saved trajectories do not fit this job on the cpu back end");
    }
    hold(kept, members);
    for (const auto part : parts(kept.size(), members.size())) {
      std::memcpy(part.data(), saved.data(), part.size());
      saved = saved.subspan(part.size());
    }
  }

 private:
  std::size_t vector_lanes() const { return toolchain_.vector_bytes() / source_.real_bytes; }
  std::size_t member_bytes() const { return source_.state_slots * source_.real_bytes; }
  /// Generous: a step holds about two dozen copies of the state.
  std::size_t stack_bytes() const {
    return (48 * source_.state_slots + 4 * source_.field_values) * vectors_ * toolchain_.vector_bytes();
  }
  std::size_t record_capacity() const {
    return std::max<std::size_t>((1 << 18) / source_.record_width, 1024);
  }

  void load_second_kernel() {
    source_ = generate_kernel(model_, Device::cpu, Edition::second);
    second_kernel_.emplace(toolchain_.compile(with_vectors(source_, vectors_)));
  }

  void hold(Places kept, const Roster& newcomers) {
    members_ = members_.refilled(kept, newcomers);
    for (std::size_t place = 0; place < kept.size(); ++place) {
      std::memmove(&state_[place * member_bytes()], &state_[kept[place] * member_bytes()], member_bytes());
      status_[place] = status_[kept[place]];
      progress_[place] = progress_[kept[place]];
    }
    state_.resize(kept.size() * member_bytes());  // so that the newcomers' unused slots are 0
    state_.resize(members_.size() * member_bytes());
    status_.resize(members_.size());
    progress_.resize(members_.size());
  }

  std::array<std::span<std::byte>, 3> parts(std::size_t first_place, std::size_t count) {
    return {std::span(state_).subspan(first_place * member_bytes(), count * member_bytes()),
            std::as_writable_bytes(std::span(status_).subspan(first_place, count)),
            std::as_writable_bytes(std::span(progress_).subspan(first_place, count))};
  }

  kernels::Batch batch() {
    const auto capacity = static_cast<Uint32>(records_.empty() ? 0 : record_capacity());
    return {.first_member = members_.first,
            .count = static_cast<Uint32>(status_.size()),
            .listed = static_cast<Uint32>(members_.listed.size()),
            .listed_members = reinterpret_cast<const kernels::Uint64*>(members_.listed.data()),
            .inputs = axes_.data(),
            .listed_times = source_.listed_times.data(),
            .state = state_.data(),
            .status = status_.data(),
            .progress = progress_.data(),
            .rows = nullptr,
            .steps = nullptr,
            .records = {records_.data(), &record_count_, capacity, static_cast<Uint32>(source_.record_width)},
            .wants_second_kernel = &wants_second_kernel_,
            .data = data_.data()};
  }

  void over_members(LoadedKernel::Range kernel, const kernels::Batch& members, Uint32 first_place) const {
    constexpr Uint32 share = 512;
#pragma omp parallel for schedule(dynamic) num_threads(threads_) if (members.count > share)
    for (Uint32 first = first_place; first < members.count; first += share) {
      with_stack(stack_bytes(), [&] { kernel(members, first, std::min(first + share, members.count)); });
    }
  }

  void work_on(const std::vector<Uint32>& live, std::chrono::duration<double> slice, bool may_end_early) {
    // A thread with less than a vector's worth of members would add nothing.
    const std::size_t width = vector_lanes();
    const std::size_t busy_threads = std::min<std::size_t>(threads_, (live.size() + width - 1) / width);
    constexpr double instructions_between_looks = 1e5;
    Uint32 taken = 0;
    const SliceEnd end(slice.count(), may_end_early, taken, live.size());
    const kernels::Queue queue{
        .live = live.data(),
        .size = static_cast<Uint32>(live.size()),
        .taken = &taken,
        .most_lanes = static_cast<Uint32>((live.size() + busy_threads - 1) / busy_threads),
        .attempts = static_cast<Uint32>(instructions_between_looks / source_.step_cost) + 1,
        .time_is_up = [](const void* context) { return static_cast<const SliceEnd*>(context)->has_come(); },
        .context = &end};
    const kernels::Batch members = batch();
    const LoadedKernel& kernel = second_kernel_ ? *second_kernel_ : kernel_;
#pragma omp parallel num_threads(busy_threads)
    with_stack(stack_bytes(), [&] { kernel.advance(members, queue); });
  }

  const Model& model_;
  int threads_;
  Toolchain toolchain_;
  KernelSource source_;
  std::size_t vectors_;
  LoadedKernel kernel_;
  std::optional<LoadedKernel> second_kernel_;
  std::vector<kernels::Axis> axes_;
  std::vector<KernelArray> arrays_;
  std::vector<kernels::DataArray> data_;

  Roster members_;
  std::vector<std::byte> state_;
  std::vector<int> status_;
  std::vector<float> progress_;
  std::vector<double> records_;
  Uint32 record_count_ = 0, wants_second_kernel_ = 0;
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
