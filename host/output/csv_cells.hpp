#pragma once

#include <cstddef>
#include <cstdint>
#include <cstring>
#include <string>
#include <string_view>

namespace twinleap {

/// Text as a CSV cell that a spreadsheet will not run: quoted where needed, and with an apostrophe before
/// whatever could begin a formula.
std::string text_cell(std::string_view text);

/// Writes one column's numbers, as the shortest text that reads back to the same bits. Columns repeat
/// themselves often (slow axes, the final time, conserved momenta), so it remembers the last one.
class NumberCell {
 public:
  static constexpr std::size_t room = 32;

  /// Writes the number and a comma, and returns their end. It may touch `room` bytes.
  char* write(char* out, double value) {
    std::uint64_t bits = 0;
    std::memcpy(&bits, &value, sizeof bits);
    if (bits != bits_) format(value);
    bits_ = bits;
    std::memcpy(out, text_, room);
    return out + length_;
  }

 private:
  void format(double value);

  std::uint64_t bits_ = 0;
  std::size_t length_ = 2;
  char text_[room] = "0,";
};

}  // namespace twinleap
