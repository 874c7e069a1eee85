#pragma once

#include <filesystem>
#include <string>
#include <string_view>
#include <vector>

namespace twinleap {

/// The undecoded text of a file or pipe, within the limit on size. Throws InputError, whose message begins
/// with `place`.
std::string read_bytes(const std::filesystem::path& path, std::string_view place);

/// UTF-8 with \n for line ends and no byte-order mark, from UTF-8, UTF-16, UTF-32 or Windows-1252.
/// The last is a guess, and adds a warning. Throws InputError for what is not text.
std::string decode_text(std::string_view bytes, std::string_view name, std::vector<std::string>& warnings);

inline bool is_ascii(char byte) { return static_cast<unsigned char>(byte) < 0x80; }

struct Character {
  static constexpr char32_t invalid = 0xFFFD;
  char32_t code = 0;
  std::size_t bytes = 0;
};

/// The UTF-8 character at a place: 0 past the end, and one invalid byte where the text is not UTF-8.
Character character_at(std::string_view text, std::size_t place);

/// The length of the longest prefix that is valid UTF-8.
std::size_t valid_utf8_length(std::string_view bytes);

}  // namespace twinleap
