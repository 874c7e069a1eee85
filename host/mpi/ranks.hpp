// What the library needs of MPI. The module libtwinleap_mpi.so provides it, so nothing else links MPI.
#pragma once

#include <cstddef>
#include <optional>
#include <span>
#include <vector>

namespace twinleap {

struct RankMessage {
  int sender = 0, tag = 0;
  std::vector<std::byte> bytes;
};

/// The processes of one launch. Any thread may use it, one at a time.
class Ranks {
 public:
  static constexpr int anyone = -1;

  virtual ~Ranks() = default;
  virtual int rank() const = 0;
  virtual int size() const = 0;
  /// Among the ranks of this machine.
  virtual int local_rank() const = 0;
  /// The bytes that each of those gives, by local rank. All must call it.
  virtual std::vector<std::vector<std::byte>> gather_locally(std::span<const std::byte> bytes) = 0;

  /// Messages between two ranks arrive in order.
  virtual void send(int receiver, int tag, std::span<const std::byte> bytes) = 0;
  /// Does not wait.
  virtual std::optional<RankMessage> poll(int sender) = 0;
};

/// The module's one symbol. The first call starts MPI, which ends with the process.
extern "C" Ranks* twinleap_mpi_ranks();

}  // namespace twinleap
