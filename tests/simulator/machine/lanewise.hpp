// Turns a function of one lane's values into the handler of an instruction.
#pragma once

#include <type_traits>
#include <utility>

#include "simulator/machine/operations.hpp"
#include "simulator/machine/warp.hpp"

namespace twinleap::simulator {

using U16 = std::uint16_t;
using U32 = std::uint32_t;
using U64 = std::uint64_t;
using S16 = std::int16_t;
using S32 = std::int32_t;
using S64 = std::int64_t;

template <class T>
[[gnu::always_inline]] inline T from_lane(U64 bits) {
  if constexpr (std::is_same_v<T, double>)
    return std::bit_cast<double>(bits);
  else if constexpr (std::is_same_v<T, float>)
    return std::bit_cast<float>(static_cast<U32>(bits));
  else
    return static_cast<T>(bits);
}

/// Signed values are extended, as PTX does where a register is wider than the instruction's type.
template <class T>
[[gnu::always_inline]] inline U64 to_lane(T value) {
  if constexpr (std::is_same_v<T, double>)
    return std::bit_cast<U64>(value);
  else if constexpr (std::is_same_v<T, float>)
    return std::bit_cast<U32>(value);
  else
    return static_cast<U64>(value);
}

/// Vector loops run several times as fast, but are too slow to compile for every instruction.
enum class Use { rare, common };

template <Use use, class Function, class... Arguments, std::size_t... index>
[[gnu::always_inline]] inline void run_lanes(const Instruction& instruction, Warp& warp,
                                             std::index_sequence<index...> /*sources*/) {
  U64* const result = warp[instruction.result];
  const U64* const sources[]{warp[instruction.sources[index]]...};
  const U64 active = warp.active;
  if constexpr (use == Use::common) {
    if (active == ~LaneMask{0}) {
#pragma omp simd
      for (U64 lane = 0; lane < warp_lanes; ++lane)
        result[lane] = to_lane(Function{}(from_lane<Arguments>(sources[index][lane])...));
      return;
    }
    if (std::popcount(active) > 4) {
#pragma omp simd
      for (U64 lane = 0; lane < warp_lanes; ++lane)
        if ((active >> lane & 1) != 0)
          result[lane] = to_lane(Function{}(from_lane<Arguments>(sources[index][lane])...));
      return;
    }
  }
  for (U64 rest = active; rest != 0; rest &= rest - 1) {
    const int lane = std::countr_zero(rest);
    result[lane] = to_lane(Function{}(from_lane<Arguments>(sources[index][lane])...));
  }
}

template <Use use, class Function, class... Arguments>
void handle_lanes(const Instruction& instruction, Warp& warp) {
  run_lanes<use, Function, Arguments...>(instruction, warp, std::index_sequence_for<Arguments...>{});
}

template <Use use, class Function, class Result, class... Arguments>
constexpr Operation operation_of(Result (Function::* /*signature*/)(Arguments...) const) {
  return {handle_lanes<use, Function, Arguments...>, sizeof...(Arguments)};
}

/// The operation that applies a lambda without captures.
template <Use use = Use::rare, class Function>
constexpr Operation lanewise(Function /*lambda*/) {
  return operation_of<use>(&Function::operator());
}

/// Enters operations under a name followed by one type, or several that behave alike.
class OperationsOn {
 public:
  OperationsOn(OperationTable& table, std::vector<std::string> types)
      : table_(table), types_(std::move(types)) {}

  [[gnu::noinline]] void operator()(const char* name, Operation operation) const {
    for (const std::string& type : types_) table_[name + ("." + type)] = operation;
  }

 private:
  OperationTable& table_;
  std::vector<std::string> types_;
};

}  // namespace twinleap::simulator
