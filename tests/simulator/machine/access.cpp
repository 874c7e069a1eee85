// Loads, stores and atomics, each checked.
#include <algorithm>

#include "simulator/machine/lanewise.hpp"

namespace twinleap::simulator {
namespace {

/// One instruction's accesses, lane after lane.
class Access {
 public:
  Access(const Instruction& instruction, Warp& warp) : instruction_(instruction), warp_(warp) {}

  template <class T>
  T load(unsigned lane) {
    const Place place = locate(lane, sizeof(T));
    if (!place.region.is_written(place.offset, sizeof(T)))
      fail(lane, "a read of memory that was never written");
    T value;
    std::memcpy(&value, place.region.at(place.offset), sizeof(T));
    return value;
  }

  template <class T>
  void store(unsigned lane, T value) {
    const Place place = locate(lane, sizeof(T));
    if (place.region.space == Space::constant || place.region.space == Space::parameter)
      fail(lane, "a write to read-only memory");
    place.region.write(place.offset, &value, sizeof(T));
  }

 private:
  struct Place {
    Region& region;
    std::size_t offset;
  };

  Region* region_at(Address address) const {
    switch (address - offset_of(address)) {
      case window_of(Space::shared): return &warp_.block.shared;
      case window_of(Space::local): return &warp_.local;
      case window_of(Space::parameter): return &warp_.block.launch.parameters;
      default: return warp_.block.heap.find(address);
    }
  }

  Place locate(unsigned lane, std::size_t bytes) {
    const Address address = warp_[instruction_.sources[0]][lane];
    Region* region = region_at(address);
    if (region == nullptr) fail(lane, "an access out of bounds, in no allocation");
    if (instruction_.space != Space::generic && instruction_.space != region->space)
      fail(lane, "an access to the wrong state space");
    if (region->device != Region::every_device && region->device != warp_.block.launch.device)
      fail(lane, "an access to another device's memory");
    if ((address & (std::max<std::size_t>(instruction_.vector_bytes, bytes) - 1)) != 0)
      fail(lane, "a misaligned access");

    const bool local = region->space == Space::local;
    const std::size_t size = local ? region->size() / warp_lanes : region->size();
    if (offset_of(address) + bytes > size) fail(lane, "an access out of bounds");
    if (region->space == Space::global) count_sector(address / 32);
    return {*region, offset_of(address) + (local ? lane * size : 0)};
  }

  void count_sector(Address sector) {
    if (instruction_.vector_bytes == 0) return;
    const auto newest = std::make_reverse_iterator(sectors_.begin() + sector_count_);
    if (std::find(newest, sectors_.rend(), sector) != sectors_.rend()) return;
    sectors_[sector_count_++] = sector;
    ++warp_.block.counts.global_sectors;
  }

  [[noreturn]] void fail(unsigned lane, const char* problem) const {
    const Address address = warp_[instruction_.sources[0]][lane];
    warp_.fail(instruction_.line, lane, problem + (", at offset " + std::to_string(offset_of(address))));
  }

  const Instruction& instruction_;
  Warp& warp_;
  std::array<Address, warp_lanes> sectors_;
  std::size_t sector_count_ = 0;
};

/// Whether all lanes name the same bytes, as they mostly do in tables and parameters.
bool is_uniform(const U64* addresses) {
  U64 differences = 0;
#pragma omp simd reduction(| : differences)
  for (unsigned lane = 0; lane < warp_lanes; ++lane) differences |= addresses[lane] ^ addresses[0];
  return differences == 0 && addresses[0] - offset_of(addresses[0]) != window_of(Space::local);
}

template <class T>
void load_lanes(const Instruction& instruction, Warp& warp) {
  Access access(instruction, warp);
  U64* result = warp[instruction.result];
  if (!is_uniform(warp[instruction.sources[0]]))
    return for_each_lane(warp.active, [&](unsigned lane) { result[lane] = to_lane(access.load<T>(lane)); });
  const U64 value = to_lane(access.load<T>(std::countr_zero(warp.active))), active = warp.active;
#pragma omp simd
  for (U64 lane = 0; lane < warp_lanes; ++lane)
    result[lane] = (active >> lane & 1) != 0 ? value : result[lane];
}

template <class T>
void store_lanes(const Instruction& instruction, Warp& warp) {
  Access access(instruction, warp);
  const U64* values = warp[instruction.sources[1]];
  for_each_lane(warp.active, [&](unsigned lane) { access.store(lane, from_lane<T>(values[lane])); });
}

template <class T>
T combine_atomically(std::string_view operation, T old, T b, T c) {
  if (operation == "min") return std::min(old, b);
  if (operation == "max") return std::max(old, b);
  if (operation == "exch") return b;
  if (operation == "cas") return old == b ? c : old;
  if (operation == "and") return from_lane<T>(to_lane(old) & to_lane(b));
  if (operation == "or") return from_lane<T>(to_lane(old) | to_lane(b));
  if (operation == "xor") return from_lane<T>(to_lane(old) ^ to_lane(b));
  if constexpr (std::is_integral_v<T>)
    return from_lane<T>(to_lane(old) + to_lane(b));
  else
    return old + b;
}

template <class T>
void update_lanes(const Instruction& instruction, Warp& warp) {
  Access access(instruction, warp);
  for_each_lane(warp.active, [&](unsigned lane) {
    const T old = access.load<T>(lane);
    access.store(lane, combine_atomically(atomic_names[instruction.detail], old,
                                          from_lane<T>(warp[instruction.sources[1]][lane]),
                                          from_lane<T>(warp[instruction.sources[2]][lane])));
    warp[instruction.result][lane] = to_lane(old);
  });
}

}  // namespace

Handler load_handler(std::string_view type) {
  const bool is_signed = type[0] == 's';
  switch (type_bytes(type)) {
    case 1: return is_signed ? load_lanes<std::int8_t> : load_lanes<std::uint8_t>;
    case 2: return is_signed ? load_lanes<S16> : load_lanes<U16>;
    case 4: return is_signed ? load_lanes<S32> : load_lanes<U32>;
    default: return load_lanes<U64>;
  }
}

Handler store_handler(std::string_view type) {
  switch (type_bytes(type)) {
    case 1: return store_lanes<std::uint8_t>;
    case 2: return store_lanes<U16>;
    case 4: return store_lanes<U32>;
    default: return store_lanes<U64>;
  }
}

Handler atomic_handler(std::string_view type) {
  const bool wide = type_bytes(type) == 8;
  if (type[0] == 'f') return wide ? update_lanes<double> : update_lanes<float>;
  if (type[0] == 's') return wide ? update_lanes<S64> : update_lanes<S32>;
  return wide ? update_lanes<U64> : update_lanes<U32>;
}

}  // namespace twinleap::simulator
