#include "text/encoding.hpp"

#include <iconv.h>

#include <algorithm>
#include <array>
#include <bit>
#include <cerrno>
#include <cstdint>
#include <cstring>
#include <memory>
#include <optional>

#include "support/files.hpp"
#include "text/format.hpp"
#include "text/limits.hpp"
#include "text/message.hpp"

namespace twinleap {
namespace {

using namespace std::string_view_literals;

void check_file_size(std::uintmax_t size, std::string_view place) {
  if (size <= limits::file_bytes) return;
  refuse(place, fmt::format("the file is larger than the limit of {} MiB", limits::file_bytes >> 20),
         "split it, or describe the members with a sweep");
}

std::optional<std::string> convert_to_utf8(std::string_view bytes, const char* encoding) {
  iconv_t converter = iconv_open("UTF-8", encoding);
  if (reinterpret_cast<std::intptr_t>(converter) == -1) return std::nullopt;
  const std::unique_ptr<void, int (*)(iconv_t)> closer(converter, iconv_close);
  std::string text;
  std::array<char, 4096> chunk{};
  char* in = const_cast<char*>(bytes.data());  // iconv only reads it
  for (std::size_t left = bytes.size(); left > 0;) {
    char* out = chunk.data();
    std::size_t room = chunk.size();
    const bool failed = iconv(converter, &in, &left, &out, &room) == static_cast<std::size_t>(-1);
    if (failed && errno != E2BIG) return std::nullopt;
    text.append(chunk.data(), out);
  }
  return text;
}

/// By the byte-order mark; or without one, by where the zero bytes of ASCII characters lie.
const char* wide_encoding(std::string_view bytes) {
  if (bytes.starts_with("\xFF\xFE\0\0"sv)) return "UTF-32LE";
  if (bytes.starts_with("\0\0\xFE\xFF"sv)) return "UTF-32BE";
  if (bytes.starts_with("\xFF\xFE")) return "UTF-16LE";
  if (bytes.starts_with("\xFE\xFF")) return "UTF-16BE";
  const std::size_t sample = std::min<std::size_t>(bytes.size(), 256);
  std::array<std::size_t, 2> zeros{};
  for (std::size_t i = 0; i < sample; ++i) zeros[i % 2] += bytes[i] == 0;
  if (zeros[1] > sample / 4) return "UTF-16LE";
  return zeros[0] > sample / 4 ? "UTF-16BE" : nullptr;
}

void refuse_binary(std::string_view text, std::string_view name) {
  if (text.find('\0') == std::string_view::npos) return;
  refuse(name, "this is not a text file", "a job is JSON, and a table is CSV: export a workbook as CSV");
}

/// Keeps what is valid UTF-8, since one stray byte should not garble the rest of a file.
std::string from_code_page(std::string_view bytes) {
  std::array<std::string, 256> characters;
  std::string text;
  while (true) {
    const std::size_t valid = valid_utf8_length(bytes);
    text += bytes.substr(0, valid);
    if (valid == bytes.size()) return text;
    std::string& character = characters[static_cast<unsigned char>(bytes[valid])];
    if (character.empty()) character = convert_to_utf8(bytes.substr(valid, 1), "CP1252").value_or("\uFFFD");
    text += character;
    bytes.remove_prefix(valid + 1);
  }
}

std::string to_utf8(std::string_view bytes, std::string_view name, std::vector<std::string>& warnings) {
  if (const char* encoding = wide_encoding(bytes)) {
    if (auto text = convert_to_utf8(bytes, encoding)) return std::move(*text);
    refuse(name, fmt::format("the file begins like {} text, but is damaged or is not text", encoding),
           "save it again as UTF-8");
  }
  refuse_binary(bytes, name);
  const std::size_t valid = valid_utf8_length(bytes);
  if (valid == bytes.size()) return std::string(bytes);
  warnings.push_back(fmt::format(
      "{}: line {}: this is not UTF-8, so it was read as Windows-1252; if names or labels look wrong, save "
      "the file as UTF-8",
      name, 1 + std::count(bytes.begin(), bytes.begin() + valid, '\n')));
  return from_code_page(bytes);
}

void unify_line_ends(std::string& text) {
  std::size_t kept = text.find('\r');
  if (kept == std::string::npos) return;
  for (std::size_t i = kept; i < text.size(); ++i) {
    if (text[i] == '\r' && text[i + 1] == '\n') continue;
    text[kept++] = text[i] == '\r' ? '\n' : text[i];
  }
  text.resize(kept);
}

}  // namespace

Character character_at(std::string_view text, std::size_t place) {
  if (place >= text.size()) return {};
  const auto lead = static_cast<unsigned char>(text[place]);
  const auto bytes = static_cast<std::size_t>(std::countl_one(lead));
  if (bytes == 0) return {lead, 1};
  const Character broken{Character::invalid, 1};
  if (bytes == 1 || bytes > 4 || place + bytes > text.size()) return broken;
  char32_t code = lead & (0x7FU >> bytes);
  for (std::size_t i = 1; i < bytes; ++i) {
    const auto next = static_cast<unsigned char>(text[place + i]);
    if (next >> 6 != 2) return broken;
    code = code << 6 | (next & 0x3FU);
  }
  constexpr std::array<char32_t, 5> smallest{0, 0, 0x80, 0x800, 0x10000};
  if (code < smallest[bytes] || code > 0x10FFFF || (code >= 0xD800 && code <= 0xDFFF)) return broken;
  return {code, bytes};
}

std::size_t valid_utf8_length(std::string_view bytes) {
  std::size_t at = 0;
  while (true) {
    for (std::uint64_t eight = 0; at + sizeof eight <= bytes.size(); at += sizeof eight) {
      std::memcpy(&eight, bytes.data() + at, sizeof eight);
      if ((eight & 0x8080808080808080) != 0) break;
    }
    while (at < bytes.size() && is_ascii(bytes[at])) ++at;
    const std::size_t length = character_at(bytes, at).bytes;
    if (length < 2) return at;
    at += length;
  }
}

std::string read_bytes(const std::filesystem::path& path, std::string_view place) {
  auto bytes = read_whole_file(path, [&](std::string_view piece, std::uintmax_t least_size) {
    // No text has a run of zero bytes, so a large binary file need not be read to its end.
    if (piece.find("\0\0\0\0\0\0\0\0"sv) != std::string_view::npos) refuse_binary(piece, place);
    check_file_size(least_size, place);
  });
  if (bytes) return *std::move(bytes);
  refuse(place, fmt::format("cannot read the file: {}", std::strerror(errno)),
         "check its name, its folder and its permissions");
}

std::string decode_text(std::string_view bytes, std::string_view name, std::vector<std::string>& warnings) {
  check_file_size(bytes.size(), name);
  std::string text = to_utf8(bytes, name, warnings);
  refuse_binary(text, name);
  std::size_t marks = 0;
  while (text.compare(marks, 3, "\xEF\xBB\xBF") == 0) marks += 3;
  text.erase(0, marks);
  if (text.ends_with('\x1A')) text.pop_back();  // the end-of-file mark of DOS
  unify_line_ends(text);
  return text;
}

}  // namespace twinleap
