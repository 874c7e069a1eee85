#pragma once

#include <string>
#include <string_view>

namespace twinleap {

/// Throws an InputError that reads "place: cause", with the remedy on a line of its own.
[[noreturn]] void refuse(std::string_view place, std::string_view cause, std::string_view remedy);

/// A user's text as a message may show it: short, on one line, and without control characters.
std::string printable(std::string_view text, std::size_t longest = 60);

/// The same, between single quotes.
std::string in_quotes(std::string_view text);

inline bool continues_character(char byte) { return (static_cast<unsigned char>(byte) & 0xC0) == 0x80; }

}  // namespace twinleap
