#pragma once

#include <filesystem>
#include <string>
#include <string_view>
#include <vector>

namespace twinleap {

/// A whole file or pipe. Throws InputError, whose message begins with `place`.
std::string read_bytes(const std::filesystem::path& path, std::string_view place);

/// UTF-8 with \n for line ends and no byte-order mark, from UTF-8, UTF-16, UTF-32 or Windows-1252.
/// The last is a guess, and adds a warning. Throws InputError for what is not text.
std::string decode_text(std::string_view bytes, std::string_view name, std::vector<std::string>& warnings);

/// The length of the longest prefix that is valid UTF-8.
std::size_t valid_utf8_length(std::string_view bytes);

}  // namespace twinleap
