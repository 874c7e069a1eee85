#pragma once

#include <cstddef>
#include <cstdint>
#include <span>
#include <vector>

namespace twinleap {

/// Some of an engine's places, in ascending order.
using Places = std::span<const std::uint32_t>;

/// Which member is in each place: first those that are listed, then `count` consecutive ones.
struct Roster {
  std::uint64_t first = 0;
  std::size_t count = 0;
  std::vector<std::uint64_t> listed;

  std::size_t size() const { return listed.size() + count; }
  std::uint64_t operator[](std::size_t place) const {
    return place < listed.size() ? listed[place] : first + (place - listed.size());
  }

  /// The members in the places `kept`, followed by the newcomers.
  Roster refilled(Places kept, const Roster& newcomers) const {
    Roster next{newcomers.first, newcomers.count, {}};
    next.listed.reserve(kept.size() + newcomers.listed.size());
    for (const std::uint32_t place : kept) next.listed.push_back((*this)[place]);
    next.listed.insert(next.listed.end(), newcomers.listed.begin(), newcomers.listed.end());
    return next;
  }
};

}  // namespace twinleap
