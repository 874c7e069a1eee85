#pragma once

#include <string_view>

namespace twinleap {

/// Throws the InputError for broken JSON: its line, a caret, and the likely fix.
/// The parser had read `position` bytes, and `complaint` is its own message.
[[noreturn]] void refuse_broken_json(std::string_view text, std::string_view name, std::size_t position,
                                     std::string_view complaint);

}  // namespace twinleap
