// Simulated memory. An address is a region's number and an offset, 32 bits each, and no host can follow it.
#pragma once

#include <cstdint>
#include <cstring>
#include <memory>
#include <vector>

#include "simulator/ptx/syntax.hpp"

namespace twinleap::simulator {

using Address = std::uint64_t;

/// Where the generic addresses of shared, local or parameter memory begin.
constexpr Address window_of(Space space) { return static_cast<Address>(space) << 32; }

/// Bytes that know whether they have been written.
class Region {
 public:
  static constexpr int every_device = -1;
  Space space = Space::global;
  int device = every_device;

  std::size_t size() const { return bytes_.size(); }
  /// Forgets the contents.
  void reset(std::size_t size) {
    bytes_.resize(size);
    written_.assign(size, 0);
  }

  bool holds(std::size_t offset, std::size_t count) const { return offset + count <= size(); }
  bool is_written(std::size_t offset, std::size_t count) const {
    std::uint8_t all = 1;
    for (std::size_t i = 0; i < count; ++i) all &= written_[offset + i];
    return all != 0;
  }
  const std::uint8_t* at(std::size_t offset) const { return bytes_.data() + offset; }
  void write(std::size_t offset, const void* from, std::size_t count) {
    std::memmove(bytes_.data() + offset, from, count);
    std::memset(written_.data() + offset, 1, count);
  }

 private:
  std::vector<std::uint8_t> bytes_, written_;
};

/// The allocations and module variables of all devices. No address is used twice, so a stale one is caught.
class Heap {
 public:
  static bool is_device_address(Address address) { return address >> 32 >= first_region; }

  Address allocate(std::size_t bytes, Space space, int device) {
    Region& region = *regions_.emplace_back(std::make_unique<Region>());
    region.space = space;
    region.device = device;
    region.reset(bytes);
    return (first_region + regions_.size() - 1) << 32;
  }

  void release(Address address) { regions_[(address >> 32) - first_region].reset(); }

  /// Null for an address that is not, or no longer, in an allocation's range.
  Region* find(Address address) const {
    const std::uint64_t index = (address >> 32) - first_region;
    return index < regions_.size() ? regions_[index].get() : nullptr;
  }

 private:
  static constexpr std::uint64_t first_region = 1U << 30;
  std::vector<std::unique_ptr<Region>> regions_;
};

constexpr std::uint32_t offset_of(Address address) { return static_cast<std::uint32_t>(address); }

}  // namespace twinleap::simulator
