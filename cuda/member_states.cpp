#include "cuda/member_states.hpp"

namespace twinleap::gpu {
namespace {

std::span<std::byte> memory_of(const Columns& part) {
  return {static_cast<std::byte*>(part.numbers), part.rows * part.columns * part.number_bytes};
}

}  // namespace

MemberStates::MemberStates(const JobKernels& job, std::size_t capacity)
    : job_(&job),
      state_(device_array<std::byte>(capacity * job.state_bytes())),
      status_(device_array<int>(capacity)),
      progress_(device_array<float>(capacity)) {}

std::size_t MemberStates::bytes_per_member(const JobKernels& job) {
  return job.state_bytes() + sizeof(int) + sizeof(float);
}

std::array<Columns, 3> MemberStates::parts() const {
  return {Columns{state_.get(), count_, job_->source.state_slots, job_->source.real_bytes},
          Columns{status_.get(), count_, 1, sizeof(int)}, Columns{progress_.get(), count_, 1, sizeof(float)}};
}

void MemberStates::reset(std::size_t count) {
  count_ = count;
  clear(state_.get(), count * job_->state_bytes(), job_->stream.get());  // the unused slots are copied too
}

void MemberStates::gather(const MemberStates& from, std::size_t first, const unsigned* places,
                          std::size_t count, std::size_t into) {
  std::array<Columns, 3> targets = parts();
  for (std::size_t part = 0; part < targets.size(); ++part) {
    Columns& target = targets[part];
    target.numbers = static_cast<std::byte*>(target.numbers) + into * target.number_bytes;
    check(gather_rows(target, from.parts()[part], first, places, count, job_->stream.get()),
          "moving members");
  }
}

void MemberStates::describe_in(kernels::Batch& batch) const {
  batch.count = count_;
  batch.state = state_.get();
  batch.status = status_.get();
  batch.progress = progress_.get();
}

std::vector<std::byte> MemberStates::download() const {
  std::vector<std::byte> saved(count_ * bytes_per_member(*job_));
  std::byte* next = saved.data();
  for (const Columns& part : parts()) {
    const std::span<const std::byte> memory = memory_of(part);
    copy(next, memory.data(), memory.size(), job_->stream.get());
    next += memory.size();
  }
  wait_for(job_->stream.get());
  return saved;
}

void MemberStates::upload(std::span<const std::byte> saved) {
  for (const Columns& part : parts()) {
    const std::span<std::byte> memory = memory_of(part);
    copy(memory.data(), saved.data(), memory.size(), job_->stream.get());
    saved = saved.subspan(memory.size());
  }
}

}  // namespace twinleap::gpu
