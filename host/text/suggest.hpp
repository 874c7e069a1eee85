#pragma once

#include <optional>
#include <span>
#include <string>
#include <string_view>

namespace twinleap {

/// The candidate that `word` is most likely a misspelling of, if any is close. ω is close to omega.
std::optional<std::string> closest(std::string_view word, std::span<const std::string> candidates);

}  // namespace twinleap
