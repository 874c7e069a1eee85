#include "cuda/outbox.hpp"

namespace twinleap::gpu {

Outbox::Outbox(std::size_t capacity, std::size_t columns)
    : columns_(columns),
      host_rows_(pinned_array<double>(capacity * columns)),
      host_status_(pinned_array<int>(capacity)),
      host_steps_(pinned_array<float>(capacity)),
      rows_(device_array<double>(capacity * columns)),
      status_(device_array<int>(capacity)),
      steps_(device_array<float>(capacity)) {
  check(cudaGetDevice(&device_), "reading the current device");
}

void Outbox::claim(kernels::Batch& batch) {
  if (courier_.joinable()) courier_.join();
  batch.rows = rows_.get();
  batch.steps = steps_.get();
}

std::future<Rows> Outbox::send(const Roster& members, const int* status, cudaStream_t producer) {
  const std::size_t count = members.size();
  copy(status_.get(), status, count, producer);
  check(cudaEventRecord(produced_.get(), producer), "recording an event");
  check(cudaStreamWaitEvent(stream_.get(), produced_.get()), "ordering two streams");
  copy(host_rows_.get(), rows_.get(), count * columns_, stream_.get());
  copy(host_status_.get(), status_.get(), count, stream_.get());
  copy(host_steps_.get(), steps_.get(), count, stream_.get());
  check(cudaEventRecord(arrived_.get(), stream_.get()), "recording an event");

  std::packaged_task<Rows()> delivery([this, sent = members]() mutable { return receive(std::move(sent)); });
  std::future<Rows> rows = delivery.get_future();
  courier_ = std::jthread(std::move(delivery));
  return rows;
}

Rows Outbox::receive(Roster members) const {
  const std::size_t count = members.size();
  use_device(device_);
  check(cudaEventSynchronize(arrived_.get()), "fetching the results");
  return {members.first,
          {host_status_.get(), host_status_.get() + count},
          {host_rows_.get(), host_rows_.get() + count * columns_},
          {host_steps_.get(), host_steps_.get() + count},
          std::move(members.listed)};
}

}  // namespace twinleap::gpu
