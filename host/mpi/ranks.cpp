#include "mpi/ranks.hpp"

#include <mpi.h>

#include <limits>
#include <numeric>

#include "twinleap/error.hpp"

namespace twinleap {
namespace {

/// MPI's default error handler ends the whole launch, so no call's result needs a check.
class MpiRanks final : public Ranks {
 public:
  MpiRanks() {
    int started = 0, threading = 0;
    MPI_Initialized(&started);
    owns_mpi_ = started == 0;
    if (owns_mpi_) MPI_Init_thread(nullptr, nullptr, MPI_THREAD_SERIALIZED, &threading);
    MPI_Query_thread(&threading);
    if (threading < MPI_THREAD_SERIALIZED)
      throw Error("MPI: it allows calls from one thread only\n    twinleap needs MPI_THREAD_SERIALIZED.");

    MPI_Comm_dup(MPI_COMM_WORLD, &world_);
    MPI_Comm_rank(world_, &rank_);
    MPI_Comm_size(world_, &size_);
    MPI_Comm_split_type(world_, MPI_COMM_TYPE_SHARED, rank_, MPI_INFO_NULL, &machine_);
    MPI_Comm_rank(machine_, &local_rank_);
    MPI_Comm_size(machine_, &local_size_);
  }

  ~MpiRanks() override {
    if (owns_mpi_) MPI_Finalize();
  }

  int rank() const override { return rank_; }
  int size() const override { return size_; }
  int local_rank() const override { return local_rank_; }

  std::vector<std::vector<std::byte>> gather_locally(std::span<const std::byte> bytes) override {
    const int size = static_cast<int>(bytes.size());
    std::vector<int> sizes(local_size_), starts(local_size_ + 1);
    MPI_Allgather(&size, 1, MPI_INT, sizes.data(), 1, MPI_INT, machine_);
    std::partial_sum(sizes.begin(), sizes.end(), starts.begin() + 1);
    std::vector<std::byte> joined(starts.back());
    if (!joined.empty())
      MPI_Allgatherv(bytes.data(), size, MPI_BYTE, joined.data(), sizes.data(), starts.data(), MPI_BYTE,
                     machine_);
    std::vector<std::vector<std::byte>> all(local_size_);
    for (int i = 0; i < local_size_; ++i)
      all[i].assign(joined.begin() + starts[i], joined.begin() + starts[i + 1]);
    return all;
  }

  void send(int receiver, int tag, std::span<const std::byte> bytes) override {
    if (bytes.size() > static_cast<std::size_t>(std::numeric_limits<int>::max()))
      throw Error("MPI: a batch is too large for one message\n    Give a smaller --batch-size.");
    MPI_Send(bytes.data(), static_cast<int>(bytes.size()), MPI_BYTE, receiver, tag, world_);
  }

  std::optional<RankMessage> poll(int sender) override {
    int found = 0, size = 0;
    MPI_Status status;
    // A probe that finds nothing lets the library take in what has arrived, for the next one to find.
    for (int attempt = 0; attempt < 2 && found == 0; ++attempt)
      MPI_Iprobe(sender == anyone ? MPI_ANY_SOURCE : sender, MPI_ANY_TAG, world_, &found, &status);
    if (found == 0) return {};
    MPI_Get_count(&status, MPI_BYTE, &size);
    RankMessage message{status.MPI_SOURCE, status.MPI_TAG, std::vector<std::byte>(size)};
    MPI_Recv(message.bytes.data(), size, MPI_BYTE, message.sender, message.tag, world_, MPI_STATUS_IGNORE);
    return message;
  }

 private:
  MPI_Comm world_ = MPI_COMM_NULL, machine_ = MPI_COMM_NULL;
  int rank_ = 0, size_ = 1, local_rank_ = 0, local_size_ = 1;
  bool owns_mpi_ = false;
};

}  // namespace

Ranks* twinleap_mpi_ranks() {
  static MpiRanks ranks;
  return &ranks;
}

}  // namespace twinleap
