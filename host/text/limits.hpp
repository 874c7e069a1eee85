// How large input may be. docs/job.md lists these for users.
#pragma once

#include <cstddef>
#include <cstdint>

namespace twinleap::limits {

inline constexpr std::size_t file_bytes = std::size_t{1} << 30;
inline constexpr std::size_t json_depth = 64;
inline constexpr std::size_t json_keys = 100'000;  ///< Of one object.
inline constexpr std::size_t table_cells = 32'000'000;
inline constexpr std::size_t json_values = table_cells + 1'000'000;  ///< So that any table fits inline.
inline constexpr std::size_t table_columns = 4096;
inline constexpr std::size_t knots = 16'000'000;  ///< Of one function. A float can count its pieces.
inline constexpr std::size_t variables = 1024;
inline constexpr std::size_t subscripts = 8;      ///< Of one name.
inline constexpr std::size_t elements = 300'000;  ///< Of all subscripted keys together.
inline constexpr std::size_t tangent_components = 16'384;
inline constexpr std::size_t entries = 1024;  ///< Axes, stops, measures and the like, of each kind.
inline constexpr std::uint64_t members = 1'000'000'000'000;

}  // namespace twinleap::limits
