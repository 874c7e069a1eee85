#include "formula/lexer.hpp"

#include <charconv>

#include "formula/characters.hpp"
#include "formula/parser.hpp"
#include "text/format.hpp"

namespace twinleap {
namespace {

using TokenKind = FormulaToken::Kind;

// Longer spellings come before their beginnings.
constexpr std::pair<std::string_view, TokenKind> operator_spellings[] = {
    {"**", TokenKind::power},      {"<=", TokenKind::less_equal},   {">=", TokenKind::greater_equal},
    {"==", TokenKind::equal},      {"!=", TokenKind::not_equal},    {"&&", TokenKind::logical_and},
    {"||", TokenKind::logical_or}, {"(", TokenKind::open},          {")", TokenKind::close},
    {",", TokenKind::comma},       {"+", TokenKind::plus},          {"-", TokenKind::minus},
    {"*", TokenKind::times},       {"/", TokenKind::over},          {"^", TokenKind::power},
    {"<", TokenKind::less},        {">", TokenKind::greater},       {"!", TokenKind::logical_not},
    {"\u2212", TokenKind::minus},  {"\u2010", TokenKind::minus},    {"\u2011", TokenKind::minus},
    {"\u2012", TokenKind::minus},  {"\u2013", TokenKind::minus},    {"\u2014", TokenKind::minus},
    {"\uFE63", TokenKind::minus},  {"\uFF0D", TokenKind::minus},    {"×", TokenKind::times},
    {"\u00B7", TokenKind::times},  {"\u22C5", TokenKind::times},    {"\u2219", TokenKind::times},
    {"\u2217", TokenKind::times},  {"÷", TokenKind::over},          {"\u2215", TokenKind::over},
    {"≤", TokenKind::less_equal},  {"≥", TokenKind::greater_equal}, {"≠", TokenKind::not_equal}};

bool is_decimal_digit(char32_t code) { return code >= '0' && code <= '9'; }

FormulaToken number_token(std::string_view text, std::size_t begin) {
  std::string plain;
  std::size_t place = begin;
  const auto code = [&](std::size_t at) { return character_at(text, at).code; };
  const auto take_digits = [&] {
    while (is_decimal_digit(code(place))) plain += text[place++];
  };
  take_digits();
  const bool has_point = code(place) == '.';
  if (has_point) plain += text[place++];
  take_digits();
  // Fortran's D needs the point, since 2d-3 may well mean 2*d - 3.
  const char32_t mark = code(place);
  if (mark == 'e' || mark == 'E' || (has_point && (mark == 'd' || mark == 'D'))) {
    const Character sign = character_at(text, place + 1);
    const bool negative =
        sign.code == '-' || sign.code == 0x2212 || (sign.code >= 0x2010 && sign.code <= 0x2014);
    const std::size_t digits = place + 1 + (negative || sign.code == '+' ? sign.bytes : 0);
    if (is_decimal_digit(code(digits))) {
      plain += negative ? "e-" : "e";
      place = digits;
      take_digits();
    }
  }
  if (code(place) == '.') throw FormulaError("malformed number", begin, place + 1 - begin, "remove a point");
  FormulaToken token{TokenKind::number, begin, text.substr(begin, place - begin)};
  if (std::from_chars(plain.data(), plain.data() + plain.size(), token.value).ec != std::errc{})
    throw FormulaError("number out of range", begin, place - begin, "keep it between 1e-308 and 1e308");
  return token;
}

std::optional<FormulaToken> superscript_token(std::string_view text, std::size_t begin) {
  constexpr std::u32string_view digits = U"⁰¹²³⁴⁵⁶⁷⁸⁹";
  const Character first = character_at(text, begin);
  const bool negative = first.code == U'⁻';
  const std::size_t start = begin + (negative ? first.bytes : 0);
  std::size_t place = start;
  double value = 0;
  for (Character c; digits.find((c = character_at(text, place)).code) != digits.npos; place += c.bytes)
    value = 10 * value + static_cast<double>(digits.find(c.code));
  if (place == start) return std::nullopt;
  return FormulaToken{TokenKind::superscript, begin, text.substr(begin, place - begin),
                      negative ? -value : value};
}

std::string remedy_for_character(char32_t code) {
  switch (code) {
    case '=': return "give only the right-hand side, or compare with '=='";
    case '&': return "write '&&' for and";
    case '|': return "write abs(x) for |x|, or '||' for or";
    case '%': return "write mod(a, b)";
    case '{':
    case '}': return "use round brackets";
    case '?':
    case ':': return "write if(condition, a, b)";
    case '\\': return "write names and functions without a backslash";
    case '.': return "write functions without a prefix, and * / ^ without a point";
    case '\'': return "a derivative needs a variable of its own";
    case U'√': return "write sqrt(x)";
    case U'°': return "angles are in radians: write *pi/180";
    default: return "remove it";
  }
}

[[noreturn]] void refuse_character(std::string_view text, std::size_t place) {
  const Character c = character_at(text, place);
  if (c.code == Character::invalid)
    throw FormulaError("a character that is not valid UTF-8", place, c.bytes, "type it again");
  const std::string shown = c.code > ' ' && c.code < 0x7F
                                ? fmt::format("'{}'", text[place])
                                : fmt::format("U+{:04X}", static_cast<std::uint32_t>(c.code));
  throw FormulaError("unexpected character " + shown, place, c.bytes, remedy_for_character(c.code));
}

}  // namespace

FormulaToken formula_token_at(std::string_view text, std::size_t place) {
  if (text.size() > max_formula_bytes)
    throw FormulaError(fmt::format("the formula is longer than {} bytes", max_formula_bytes), 0, 1,
                       "name its repeated parts in 'define'");
  Character c;
  while (is_blank_character((c = character_at(text, place)).code)) place += c.bytes;
  if (place >= text.size()) return {TokenKind::end, text.size()};
  if (is_decimal_digit(c.code) || (c.code == '.' && is_decimal_digit(character_at(text, place + 1).code)))
    return number_token(text, place);
  if (starts_a_name(c.code)) {
    std::size_t end = place;
    while (continues_a_name((c = character_at(text, end)).code)) end += c.bytes;
    return {TokenKind::name, place, text.substr(place, end - place)};
  }
  if (c.code == '[') return {TokenKind::open_subscript, place, text.substr(place, 1)};
  if (c.code == ']') return {TokenKind::close_subscript, place, text.substr(place, 1)};
  for (const auto& [spelling, kind] : operator_spellings)
    if (text.substr(place).starts_with(spelling)) return {kind, place, text.substr(place, spelling.size())};
  if (const auto token = superscript_token(text, place)) return *token;
  refuse_character(text, place);
}

FormulaToken next_formula_token(std::string_view text, const FormulaToken& previous) {
  using enum FormulaToken::Kind;
  FormulaToken token = formula_token_at(text, previous.end());
  if (token.kind != name) return token;
  const TokenKind before = previous.kind;
  if (before == number || before == name || before == close || before == close_subscript ||
      before == superscript) {
    if (token.text == "and") token.kind = logical_and;
    if (token.text == "or") token.kind = logical_or;
  } else if (token.text == "not") {
    const TokenKind after = formula_token_at(text, token.end()).kind;
    if (after == number || after == name || after == open || after == logical_not) token.kind = logical_not;
  }
  return token;
}

}  // namespace twinleap
