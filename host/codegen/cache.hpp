#pragma once

#include <functional>
#include <string>
#include <string_view>

namespace twinleap {

/// The bytes that `build` returns, from the disk cache when it holds them whole.
/// `key` is everything that decides them, but for kernel_headers(), which the cache adds.
std::string cached(std::string_view key, const std::function<std::string()>& build);

}  // namespace twinleap
