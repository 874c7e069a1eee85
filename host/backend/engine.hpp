#pragma once

#include <chrono>
#include <cstddef>
#include <cstdint>
#include <future>
#include <span>
#include <string>
#include <vector>

#include "backend/roster.hpp"
#include "model/model.hpp"

namespace twinleap {

/// The results of members. A writer gets consecutive ones that have ended, with no `steps` and none `listed`.
struct Rows {
  std::uint64_t first_member = 0;
  std::vector<int> status;
  std::vector<double> values;         ///< Column after column, in the order of RowLayout.
  std::vector<float> steps;           ///< How many each member has tried.
  std::vector<std::uint64_t> listed;  ///< The members of the first rows, as in a Roster.

  std::size_t size() const { return status.size(); }
  std::uint64_t member(std::size_t row) const {
    return row < listed.size() ? listed[row] : first_member + (row - listed.size());
  }
  std::span<double> column(std::size_t c) { return {values.data() + c * size(), size()}; }
  std::span<const double> column(std::size_t c) const { return {values.data() + c * size(), size()}; }
};

/// The columns of Rows: the time, the variables, the measures, and last the roughness (docs/stepping.md),
/// which serves the summary's warning and is not written. It may be kernels::went_stiff.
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
  std::size_t live = 0;          ///< Members that have not ended.
  double done = 0;               ///< The sum of the members' progress, each from 0 to 1.
  std::vector<Records> records;  ///< New points, for each of Model::recordings; a few MB at most.
};

/// One model, ready to run on one device. One thread drives it. It holds members in numbered places, and can
/// keep some of them at work while it gives the other places to the next batch.
class Engine {
 public:
  virtual ~Engine() = default;

  /// For people: "cpu (AVX-512, 2 threads)".
  virtual std::string description() const = 0;
  /// Engines with the same target give the same bits: "cpu skylake-avx512 g++ 12.2.0".
  virtual std::string target() const = 0;
  /// False on a simulated device, whose speed means nothing.
  virtual bool has_real_timing() const { return true; }
  /// The members that it should hold at a time, to keep the device busy within its memory.
  virtual std::size_t batch_size() const = 0;
  /// The members that the device works on at one moment. Fewer leave part of it idle.
  virtual std::size_t resident_members() const = 0;

  /// Moves the members in the places `kept` to the front, drops the rest, and begins at most `count` members
  /// from `first` behind them. Returns how many it took: at least one, unless `count` is 0.
  virtual std::size_t start(std::uint64_t first, std::size_t count, Places kept = {}) = 0;
  /// Works for about `slice`, and always makes some progress. It may return as soon as no more than `few`
  /// members are live.
  virtual Advance advance(std::chrono::duration<double> slice, std::size_t few = 0) = 0;
  /// The places of the live members.
  virtual std::vector<std::uint32_t> running() = 0;
  /// A row for each place; that of a live member shows how far it has come. It changes no member. The rows
  /// may still be on their way while the engine goes on; any thread may wait for them, as long as the engine
  /// lives.
  virtual std::future<Rows> finish() = 0;

  /// The members in `count` places from `first_place`, between two calls of advance.
  virtual std::vector<std::byte> save(std::size_t first_place, std::size_t count) = 0;
  /// As start, for members that this back end saved for this model. They go on to the same bits.
  virtual void restore(const Roster& members, std::span<const std::byte> saved, Places kept = {}) = 0;
};

}  // namespace twinleap
