#include "text/suggest.hpp"

#include <algorithm>
#include <numeric>
#include <vector>

#include "text/encoding.hpp"
#include "text/spelling.hpp"

namespace twinleap {
namespace {

/// Without what people most often get wrong: capitals and separators.
std::u32string bare_spelling(std::u32string_view word) {
  std::u32string bare;
  for (const char32_t c : word) {
    if (c == '_' || c == '-' || c == ' ') continue;
    bare += c >= 'A' && c <= 'Z' ? c - 'A' + 'a' : c;
  }
  return bare;
}

bool is_one_foreign_letter(std::string_view word) {
  return word.size() > 1 && character_at(word, 0).bytes == word.size();
}

/// Insertions, deletions, replacements and swaps of neighbours.
std::size_t edit_distance(std::u32string_view a, std::u32string_view b) {
  std::vector<std::size_t> older(b.size() + 1), old(b.size() + 1), row(b.size() + 1);
  std::iota(row.begin(), row.end(), std::size_t{0});
  for (std::size_t i = 1; i <= a.size(); ++i) {
    older.swap(old);
    old.swap(row);
    row[0] = i;
    for (std::size_t j = 1; j <= b.size(); ++j) {
      row[j] = std::min({old[j] + 1, row[j - 1] + 1, old[j - 1] + (a[i - 1] == b[j - 1] ? 0 : 1)});
      if (i > 1 && j > 1 && a[i - 1] == b[j - 2] && a[i - 2] == b[j - 1])
        row[j] = std::min(row[j], older[j - 2] + 1);
    }
  }
  return row.back();
}

}  // namespace

std::optional<std::string> closest(std::string_view word, std::span<const std::string> candidates) {
  constexpr std::size_t longest_word = 64;
  if (word.size() > longest_word) return std::nullopt;
  const std::u32string latin = latin_spelling(word), bare = bare_spelling(latin);
  std::optional<std::string> best;
  std::pair<std::size_t, std::size_t> best_score;
  for (const std::string& candidate : candidates) {
    if (candidate.size() > longest_word) continue;
    const std::u32string other_latin = latin_spelling(candidate), other = bare_spelling(other_latin);
    const std::size_t distance = edit_distance(bare, other);
    // Spelt out, the letter η would be close to β.
    if (distance > 0 && (is_one_foreign_letter(word) || is_one_foreign_letter(candidate))) continue;
    const bool is_prefix = std::min(bare.size(), other.size()) >= 3 &&
                           (other.starts_with(bare) || (bare.starts_with(other) && distance <= other.size()));
    if (distance > (std::max(bare.size(), other.size()) + 1) / 3 && !is_prefix) continue;
    const std::pair score{distance, edit_distance(latin, other_latin)};
    if (!best || score < best_score) {
      best = candidate;
      best_score = score;
    }
  }
  return best;
}

}  // namespace twinleap
