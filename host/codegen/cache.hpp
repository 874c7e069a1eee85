// The disk cache of compiled kernels. A key is everything that decides an entry's bytes, but for
// kernel_headers(), which the cache adds.
#pragma once

#include <functional>
#include <optional>
#include <string>
#include <string_view>

namespace twinleap {

/// Nothing unless the cache holds the entry whole.
std::optional<std::string> find_cached(std::string_view key);
/// Makes room by removing the entries that were used longest ago. A failure is only a warning.
void store_in_cache(std::string_view key, const std::string& contents);

/// The bytes that `build` returns, from the cache when it has them.
std::string cached(std::string_view key, const std::function<std::string()>& build);

}  // namespace twinleap
