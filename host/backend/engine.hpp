#pragma once

#include <chrono>
#include <cstddef>
#include <cstdint>
#include <future>
#include <span>
#include <string>
#include <vector>

#include "model/model.hpp"

namespace twinleap {

/// The results of consecutive members.
struct Rows {
  std::uint64_t first_member = 0;
  std::vector<int> status;
  std::vector<double> values;  ///< Column after column, in the order of RowLayout.

  std::size_t size() const { return status.size(); }
  std::span<double> column(std::size_t c) { return {values.data() + c * size(), size()}; }
  std::span<const double> column(std::size_t c) const { return {values.data() + c * size(), size()}; }
};

/// The columns of Rows: the time, the variables, the measures, and last the roughness (docs/stepping.md),
/// which serves the summary's warning and is not written.
struct RowLayout {
  explicit RowLayout(const Model& model)
      : first_measure(first_variable + model.variables.size()),
        roughness(first_measure + model.measures.size()),
        columns(roughness + 1) {}
  static constexpr std::size_t time = 0, first_variable = 1;
  std::size_t first_measure, roughness, columns;
};

/// Points of one recording. Each member's points are in the run's order; members come in any order.
struct Records {
  std::vector<std::uint64_t> member;
  std::vector<double> values;  ///< Point after point: the time, then Recording::columns.
};

struct Advance {
  std::size_t live = 0;          ///< Members of the batch that have not ended.
  double done = 0;               ///< The sum of the members' progress, each from 0 to 1.
  std::vector<Records> records;  ///< New points, for each of Model::recordings; a few MB at most.
};

/// One model, ready to run on one device. It holds one batch at a time, and one thread drives it.
class Engine {
 public:
  virtual ~Engine() = default;

  /// For people: "cpu (AVX-512, 2 threads)".
  virtual std::string description() const = 0;
  /// Engines with the same target give the same bits: "cpu skylake-avx512 g++ 12.2.0".
  virtual std::string target() const = 0;
  /// False on a simulated device, whose speed means nothing.
  virtual bool has_real_timing() const { return true; }
  /// The batch that keeps the device busy within its memory.
  virtual std::size_t batch_size() const = 0;

  /// Begins a batch of at most `count` members from `first`, and returns how many it took: at least one.
  virtual std::size_t start(std::uint64_t first, std::size_t count) = 0;
  /// Works for about `slice`, and always makes some progress.
  virtual Advance advance(std::chrono::duration<double> slice) = 0;
  /// Ends a batch with no live member. The rows may still be on their way while the next batch runs; any
  /// thread may wait for them, as long as the engine lives.
  virtual std::future<Rows> finish() = 0;

  /// The batch between two calls of advance.
  virtual std::vector<std::byte> save() = 0;
  /// In place of start: continues a batch that this back end saved for this model, to the same bits.
  virtual void restore(std::uint64_t first, std::size_t count, std::span<const std::byte> saved) = 0;
};

}  // namespace twinleap
