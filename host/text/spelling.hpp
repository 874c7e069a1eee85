// Names that differ in their bytes, and not to the eye.
#pragma once

#include <string>
#include <string_view>

namespace twinleap {

/// One form for texts that Unicode counts as the same: with the micro sign as mu, the ohm sign as omega,
/// common accents apart from their letters, and nothing invisible.
std::u32string canonical_spelling(std::string_view text);

/// That, as it would be typed on a Latin keyboard: ω as omega, r₀ as r0, and the Cyrillic а as a.
std::u32string latin_spelling(std::string_view text);

/// " (yours has U+0430)", for the first character outside ASCII that `meant` lacks; or nothing.
std::string odd_character_note(std::string_view written, std::string_view meant);

}  // namespace twinleap
