#pragma once

#include <algorithm>
#include <optional>
#include <span>
#include <string>

#include "simulator/ptx/syntax.hpp"

namespace twinleap::simulator {

/// An opcode taken apart at its dots. A translation takes the words that it understands, and any that are
/// left make the instruction an unknown one.
class Opcode {
 public:
  explicit Opcode(std::string_view text) {
    for (std::size_t begin = 0; begin < text.size();) {
      const std::string_view word = text.substr(begin, text.find('.', begin) - begin);
      if (begin == 0)
        name = word;
      else
        (type_bytes(word) != 0 ? types : modifiers).push_back(word);
      begin += word.size() + 1;
    }
  }

  bool take(std::string_view word) { return std::erase(modifiers, word) != 0; }

  void ignore(std::initializer_list<std::string_view> words) {
    for (const std::string_view word : words) take(word);
  }

  std::optional<std::uint8_t> take_one_of(std::span<const std::string_view> words) {
    for (std::size_t i = 0; i < words.size(); ++i)
      if (take(words[i])) return i;
    return std::nullopt;
  }

  Space take_space() {
    for (const std::string_view word : modifiers)
      if (space_named(word) != Space::generic && take(word)) return space_named(word);
    return Space::generic;
  }

  /// What has not been taken, joined again; that takes it.
  std::string take_rest() {
    std::string text(name);
    for (const std::string_view word : modifiers) text.append(".").append(word);
    for (const std::string_view word : types) text.append(".").append(word);
    modifiers.clear();
    return text;
  }

  std::string_view name;
  std::vector<std::string_view> modifiers, types;
};

}  // namespace twinleap::simulator
