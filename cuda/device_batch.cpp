#include "cuda/device_batch.hpp"

#include <algorithm>

namespace twinleap::gpu {
namespace {

static_assert(running_status == kernels::running);

constexpr std::size_t record_buffer_bytes = 4 << 20;

void clear(void* memory, std::size_t bytes, cudaStream_t stream) {
  check(cudaMemsetAsync(memory, 0, bytes, stream), "clearing memory");
}

}  // namespace

DeviceBatch::DeviceBatch(const JobKernels& job, std::size_t capacity)
    : job_(job),
      stream_(job.stream.get()),
      capacity_(capacity),
      host_counters_(pinned_array<Counters>(1)),
      counters_(device_array<Counters>(1)),
      state_(device_array<std::byte>(capacity * job.state_bytes())),
      status_(device_array<int>(capacity)),
      progress_(device_array<float>(capacity)),
      live_(device_array<unsigned>(capacity)),
      outbox_(capacity, job.row_columns) {
  Scratch to_select, to_sum;
  check(select_running(to_select, nullptr, capacity, nullptr, nullptr, stream_), "preparing compaction");
  check(sum_progress(to_sum, nullptr, capacity, nullptr, stream_), "preparing a sum");
  scratch_.bytes = std::max(to_select.bytes, to_sum.bytes);
  scratch_memory_ = device_array<std::byte>(scratch_.bytes);
  scratch_.memory = scratch_memory_.get();

  batch_.inputs = job.inputs.get();
  batch_.listed_times = job.listed_times.get();
  batch_.state = state_.get();
  batch_.status = status_.get();
  batch_.progress = progress_.get();
  batch_.records.count = &counters_->records;
  clear(counters_.get(), sizeof(Counters), stream_);
  if (job.source.record_width > 0) reserve_records();
}

void DeviceBatch::reserve_records() {
  const std::size_t width = job_.source.record_width;
  const std::size_t room = std::max<std::size_t>(record_buffer_bytes / (width * sizeof(double)), 64);
  host_records_ = pinned_array<double>(room * width);
  records_ = device_array<double>(room * width);
  clear(records_.get(), room * width * sizeof(double), stream_);  // a narrow record leaves its end unwritten
  batch_.records.values = records_.get();
  batch_.records.capacity = room;
  batch_.records.width = width;
}

std::size_t DeviceBatch::bytes_per_member(const JobKernels& job) {
  return job.state_bytes() + job.row_columns * sizeof(double) + 2 * sizeof(int) + sizeof(float) +
         sizeof(unsigned);
}

void DeviceBatch::select(std::uint64_t first, std::size_t count) {
  batch_.first_member = first;
  batch_.count = count;
}

void DeviceBatch::rehearse() {
  select(0, 0);
  job_.start.launch(stream_, 1, batch_);
  job_.advance.launch(stream_, 1, batch_, live_.get(), 0U, 0U);
  job_.finish.launch(stream_, 1, batch_);
  wait_for(stream_);
}

void DeviceBatch::start(std::uint64_t first, std::size_t count) {
  select(first, count);
  clear(state_.get(), count * job_.state_bytes(), stream_);  // a checkpoint also holds the unused slots
  job_.start.launch(stream_, count, batch_);
  compact();
}

DeviceBatch::Recorded DeviceBatch::advance(std::uint32_t attempts) {
  const kernels::RecordBuffer& buffer = batch_.records;
  if (records_) clear(buffer.count, sizeof *buffer.count, stream_);
  job_.advance.launch(stream_, live_count_, batch_, live_.get(), static_cast<unsigned>(live_count_),
                      attempts);
  compact();

  const unsigned asked = host_counters_->records;
  if (asked == 0) return {};
  const std::size_t values = std::size_t{std::min(asked, buffer.capacity)} * buffer.width;
  copy(host_records_.get(), records_.get(), values, stream_);
  wait_for(stream_);
  return {{host_records_.get(), values}, asked > buffer.capacity};
}

void DeviceBatch::compact() {
  check(select_running(scratch_, status_.get(), batch_.count, live_.get(), &counters_->live, stream_),
        "compacting the live members");
  live_count_ = read_counters().live;
}

double DeviceBatch::total_progress() {
  check(sum_progress(scratch_, progress_.get(), batch_.count, &counters_->progress, stream_),
        "summing the progress");
  return read_counters().progress;
}

const DeviceBatch::Counters& DeviceBatch::read_counters() {
  copy(host_counters_.get(), counters_.get(), 1, stream_);
  wait_for(stream_);
  return *host_counters_;
}

std::future<Rows> DeviceBatch::finish() {
  batch_.rows = outbox_.claim();
  job_.finish.launch(stream_, batch_.count, batch_);
  return outbox_.send(batch_.first_member, batch_.count, status_.get(), stream_);
}

std::array<std::span<std::byte>, 3> DeviceBatch::saved_parts() const {
  return {std::span(state_.get(), batch_.count * job_.state_bytes()),
          std::as_writable_bytes(std::span(status_.get(), batch_.count)),
          std::as_writable_bytes(std::span(progress_.get(), batch_.count))};
}

std::vector<std::byte> DeviceBatch::save() const {
  std::vector<std::byte> saved;
  for (const std::span<std::byte> part : saved_parts()) {
    saved.resize(saved.size() + part.size());
    copy(saved.data() + saved.size() - part.size(), part.data(), part.size(), stream_);
    wait_for(stream_);
  }
  return saved;
}

void DeviceBatch::restore(std::uint64_t first, std::size_t count, std::span<const std::byte> saved) {
  select(first, count);
  std::size_t expected = 0;
  for (const std::span<std::byte> part : saved_parts()) expected += part.size();
  if (saved.size() != expected)
    throw Error("cuda: the checkpoint does not fit this job's kernel\n    Run again without --resume.");
  for (const std::span<std::byte> part : saved_parts()) {
    copy(part.data(), saved.data(), part.size(), stream_);
    saved = saved.subspan(part.size());
  }
  compact();
}

}  // namespace twinleap::gpu
