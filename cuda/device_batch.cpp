#include "cuda/device_batch.hpp"

#include <algorithm>

namespace twinleap::gpu {
namespace {

static_assert(running_status == kernels::running);

constexpr std::size_t record_buffer_bytes = 4 << 20;

}  // namespace

DeviceBatch::DeviceBatch(const JobKernels& job, std::size_t capacity)
    : job_(job),
      stream_(job.stream.get()),
      capacity_(capacity),
      host_counters_(pinned_array<Counters>(1)),
      counters_(device_array<Counters>(1)),
      held_(job, capacity),
      spare_(job, capacity),
      listed_(device_array<std::uint64_t>(capacity)),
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
  batch_.data = job.data.get();
  batch_.listed_members = reinterpret_cast<const kernels::Uint64*>(listed_.get());
  batch_.records.count = &counters_->records;
  batch_.wants_second_kernel = &counters_->wants_second_kernel;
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
  return 2 * MemberStates::bytes_per_member(job) + sizeof(std::uint64_t) + sizeof(unsigned) +
         Outbox::bytes_per_member(job.row_columns);
}

void DeviceBatch::rehearse() {
  hold({}, {});
  job_.launch(job_.start, 1, batch_);
  job_.launch(job_.advance, 1, batch_, live_.get(), 0U, 0U);
  job_.launch(job_.finish, 1, batch_);
  wait_for(stream_);
}

void DeviceBatch::take_over(const DeviceBatch& smaller) {
  members_ = smaller.members_;
  held_.reset(members_.size());
  held_.gather(smaller.held_, 0, nullptr, members_.size());
  wait_for(stream_);
}

void DeviceBatch::hold(Places kept, const Roster& newcomers) {
  members_ = members_.refilled(kept, newcomers);
  copy(live_.get(), kept.data(), kept.size(), stream_);
  spare_.reset(members_.size());
  spare_.gather(held_, 0, live_.get(), kept.size());
  std::swap(held_, spare_);

  copy(listed_.get(), members_.listed.data(), members_.listed.size(), stream_);
  batch_.first_member = members_.first;
  batch_.listed = members_.listed.size();
  held_.describe_in(batch_);
}

void DeviceBatch::start(std::uint64_t first, std::size_t count, Places kept) {
  hold(kept, {first, count});
  if (count > 0) job_.launch(job_.start, count, batch_);
  compact();
}

DeviceBatch::Recorded DeviceBatch::advance(std::uint32_t attempts, std::size_t most_members) {
  const kernels::RecordBuffer& buffer = batch_.records;
  if (records_) clear(buffer.count, sizeof *buffer.count, stream_);
  const auto members = static_cast<unsigned>(std::min(live_count_, most_members));
  job_.launch(job_.advance, members, batch_, live_.get(), members, attempts);
  compact();

  const unsigned asked = host_counters_->records;
  if (asked == 0) return {};
  const std::size_t values = std::size_t{std::min(asked, buffer.capacity)} * buffer.width;
  copy(host_records_.get(), records_.get(), values, stream_);
  wait_for(stream_);
  return {{host_records_.get(), values}, asked > buffer.capacity};
}

void DeviceBatch::compact() {
  check(select_running(scratch_, batch_.status, batch_.count, live_.get(), &counters_->live, stream_),
        "compacting the live members");
  live_count_ = read_counters().live;
}

double DeviceBatch::total_progress() {
  check(sum_progress(scratch_, batch_.progress, batch_.count, &counters_->progress, stream_),
        "summing the progress");
  return read_counters().progress;
}

const DeviceBatch::Counters& DeviceBatch::read_counters() {
  copy(host_counters_.get(), counters_.get(), 1, stream_);
  wait_for(stream_);
  return *host_counters_;
}

std::vector<std::uint32_t> DeviceBatch::running() const {
  std::vector<std::uint32_t> places(live_count_);
  copy(places.data(), live_.get(), live_count_, stream_);
  wait_for(stream_);
  return places;
}

std::future<Rows> DeviceBatch::finish() {
  outbox_.claim(batch_);
  job_.launch(job_.finish, batch_.count, batch_);
  return outbox_.send(members_, batch_.status, stream_);
}

std::vector<std::byte> DeviceBatch::save(std::size_t first_place, std::size_t count) {
  spare_.reset(count);
  spare_.gather(held_, first_place, nullptr, count);
  return spare_.download();
}

void DeviceBatch::restore(const Roster& members, std::span<const std::byte> saved, Places kept) {
  if (saved.size() != members.size() * MemberStates::bytes_per_member(job_))
    throw Error("cuda: the checkpoint does not fit this job's kernel\n    Run again without --resume.");
  hold(kept, members);
  spare_.reset(members.size());
  spare_.upload(saved);
  held_.gather(spare_, 0, nullptr, members.size(), kept.size());
  compact();
}

}  // namespace twinleap::gpu
