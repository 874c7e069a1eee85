#include "cuda/outbox.hpp"

namespace twinleap::gpu {

Outbox::Outbox(std::size_t capacity, std::size_t columns)
    : columns_(columns),
      host_rows_(pinned_array<double>(capacity * columns)),
      host_status_(pinned_array<int>(capacity)),
      rows_(device_array<double>(capacity * columns)),
      status_(device_array<int>(capacity)) {
  check(cudaGetDevice(&device_), "reading the current device");
}

double* Outbox::claim() {
  if (courier_.joinable()) courier_.join();
  return rows_.get();
}

std::future<Rows> Outbox::send(std::uint64_t first_member, std::size_t count, const int* status,
                               cudaStream_t producer) {
  copy(status_.get(), status, count, producer);
  check(cudaEventRecord(produced_.get(), producer), "recording an event");
  check(cudaStreamWaitEvent(stream_.get(), produced_.get()), "ordering two streams");
  copy(host_rows_.get(), rows_.get(), count * columns_, stream_.get());
  copy(host_status_.get(), status_.get(), count, stream_.get());
  check(cudaEventRecord(arrived_.get(), stream_.get()), "recording an event");

  std::packaged_task<Rows()> delivery([this, first_member, count] { return receive(first_member, count); });
  std::future<Rows> rows = delivery.get_future();
  courier_ = std::jthread(std::move(delivery));
  return rows;
}

Rows Outbox::receive(std::uint64_t first_member, std::size_t count) const {
  use_device(device_);
  check(cudaEventSynchronize(arrived_.get()), "fetching the results");
  return {first_member,
          {host_status_.get(), host_status_.get() + count},
          {host_rows_.get(), host_rows_.get() + count * columns_}};
}

}  // namespace twinleap::gpu
