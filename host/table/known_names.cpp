#include "table/known_names.hpp"

#include "text/spelling.hpp"

namespace twinleap {

KnownNames::KnownNames(NameSet names) : names_(std::move(names)) {
  for (const std::string& name : names_) by_spelling_.emplace(canonical_spelling(name), name);
}

std::optional<std::string> KnownNames::match(std::string_view heading) const {
  if (contains(heading)) return std::string(heading);
  constexpr std::size_t longest_heading = 256;
  if (heading.size() > longest_heading) return std::nullopt;
  const std::u32string spelling = canonical_spelling(heading);
  std::u32string_view bare = spelling;
  const auto is_among = [](char32_t code, std::u32string_view set) { return set.find(code) != set.npos; };
  constexpr std::u32string_view quotes = U"'\"‘’“”", spaces = U" \u00A0\u2009\u202F\u3000";
  while (!bare.empty() && is_among(bare.front(), spaces)) bare.remove_prefix(1);
  while (!bare.empty() && is_among(bare.back(), spaces)) bare.remove_suffix(1);
  if (bare.size() > 2 && is_among(bare.front(), quotes) && is_among(bare.back(), quotes))
    bare = bare.substr(1, bare.size() - 2);
  if (by_spelling_.count(bare) != 1) return std::nullopt;
  return by_spelling_.find(bare)->second;
}

void KnownNames::respell(std::vector<std::string>& headings) const {
  std::multiset<std::string> matches;
  for (const std::string& heading : headings) matches.insert(match(heading).value_or(heading));
  for (std::string& heading : headings) {
    const auto name = match(heading);
    if (name && matches.count(*name) == 1) heading = *name;
  }
}

}  // namespace twinleap
