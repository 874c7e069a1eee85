#include "job/word.hpp"

#include <algorithm>

#include "text/format.hpp"
#include "text/message.hpp"

namespace twinleap {
namespace {

constexpr std::string_view word_remedy =
    "use each of Q, Q~, P and P~ once, with both or neither of T and T~, as in \"Q P~ Q~ P\"";

bool has_letter(const std::vector<Letter>& word, Letter letter) {
  return std::find(word.begin(), word.end(), letter) != word.end();
}

std::vector<Letter> read_letters(const Field& field) {
  std::vector<Letter> word;
  for (std::string_view rest = field.text(); !rest.empty();) {
    const char initial = rest.front();
    const bool tilde = rest.substr(1).starts_with('~');
    if (initial == ' ') {
      rest.remove_prefix(1);
      continue;
    }
    Letter letter{};
    if (initial == 'Q' || initial == 'X') {
      letter = tilde ? Letter::Q_tilde : Letter::Q;
    } else if (initial == 'P' || initial == 'Y') {
      letter = tilde ? Letter::P_tilde : Letter::P;
    } else if (initial == 'T') {
      letter = tilde ? Letter::T_tilde : Letter::T;
    } else {
      field.refuse(fmt::format("unknown operator at {}", in_quotes(rest)), word_remedy);
    }
    const std::size_t length = tilde ? 2 : 1;
    if (has_letter(word, letter))
      field.refuse(fmt::format("{} comes twice", rest.substr(0, length)), word_remedy);
    word.push_back(letter);
    rest.remove_prefix(length);
  }
  return word;
}

}  // namespace

std::vector<Letter> read_word(const Field& field, bool has_momenta) {
  using enum Letter;
  std::vector<Letter> word = read_letters(field);
  const auto need = [&](Letter letter, std::string_view name) {
    if (!has_letter(word, letter)) field.refuse(fmt::format("the word lacks {}", name), word_remedy);
  };
  need(Q, "Q");
  need(Q_tilde, "Q~");
  if (!has_momenta && !has_letter(word, P) && !has_letter(word, P_tilde)) {
    word.insert(std::find(word.begin(), word.end(), Q) + 1, P_tilde);
    word.insert(std::find(word.begin(), word.end(), Q_tilde) + 1, P);
  }
  need(P, "P");
  need(P_tilde, "P~");
  if (spells_out_clocks(word)) {
    need(T, "T");
    need(T_tilde, "T~");
  }
  return word;
}

bool spells_out_clocks(const std::vector<Letter>& word) { return word.size() > 4; }

bool is_two_flows(const std::vector<Letter>& word) {
  const auto in_flow_a = [](Letter letter) { return letter == Letter::Q || letter == Letter::P_tilde; };
  return !spells_out_clocks(word) && in_flow_a(word[0]) == in_flow_a(word[1]);
}

}  // namespace twinleap
