#include "text/spelling.hpp"

#include <array>
#include <cstdint>

#include "text/encoding.hpp"
#include "text/format.hpp"

namespace twinleap {
namespace {

/// Each character of `from` stands for the one at its place in `to`, followed by the accent, if any.
struct Respelling {
  std::u32string_view from, to;
  char32_t accent = 0;
};

constexpr Respelling equal_characters[] = {{U"\u00B5\u2126\u212A", U"\u03BC\u03A9K"},
                                           {U"ÀÈÌÒÙàèìòù", U"AEIOUaeiou", 0x300},
                                           {U"ÁÉÍÓÚÝáéíóúý", U"AEIOUYaeiouy", 0x301},
                                           {U"ÂÊÎÔÛâêîôû", U"AEIOUaeiou", 0x302},
                                           {U"ÃÑÕãñõ", U"ANOano", 0x303},
                                           {U"ȧṁṗṙẋẏż", U"amprxyz", 0x307},
                                           {U"ÄËÏÖÜäëïöüẍÿ", U"AEIOUaeiouxy", 0x308},
                                           {U"Å\u212Bå", U"AAa", 0x30A},
                                           {U"Çç", U"Cc", 0x327}};

constexpr Respelling similar_characters[] = {
    {U"АВЕКМНОРСТХаеорсухіјѕ", U"ABEKMHOPCTXaeopcyxijs"},  // Cyrillic
    {U"ΑΒΕΖΗΙΚΜΝΟΡΤΥΧο", U"ABEZHIKMNOPTYXo"},              // Greek
    {U"ϵϑϰϱςϕ∆ℓℎℏ", U"εθκρσφΔlhħ"},
    {U"₀₁₂₃₄₅₆₇₈₉ₐₑₒₓₕₖₗₘₙₚₛₜᵢᵣᵤᵥ", U"0123456789aeoxhklmnpstiruv"}};

constexpr std::array<std::u32string_view, 25> greek_names{
    U"alpha", U"beta",   U"gamma",   U"delta", U"epsilon", U"zeta",    U"eta",  U"theta", U"iota",
    U"kappa", U"lambda", U"mu",      U"nu",    U"xi",      U"omicron", U"pi",   U"rho",   U"sigma",
    U"sigma", U"tau",    U"upsilon", U"phi",   U"chi",     U"psi",     U"omega"};

template <class Respellings>
void append_respelt(std::u32string& text, char32_t code, const Respellings& respellings) {
  for (const Respelling& respelling : respellings) {
    const std::size_t at = code < 0x80 ? std::u32string_view::npos : respelling.from.find(code);
    if (at == std::u32string_view::npos) continue;
    text += respelling.to[at];
    if (respelling.accent != 0) text += respelling.accent;
    return;
  }
  text += code;
}

bool is_invisible(char32_t code) {
  return code == 0xAD || (code >= 0x200B && code <= 0x200F) || (code >= 0x202A && code <= 0x202E) ||
         (code >= 0x2060 && code <= 0x2069) || code == 0xFEFF;
}

/// For the italic, bold and full-width letters that come with text pasted from a PDF.
char32_t upright_letter(char32_t code) {
  constexpr std::u32string_view latin = U"ABCDEFGHIJKLMNOPQRSTUVWXYZabcdefghijklmnopqrstuvwxyz";
  constexpr std::u32string_view greek = U"ΑΒΓΔΕΖΗΘΙΚΛΜΝΞΟΠΡΘΣΤΥΦΧΨΩ∇αβγδεζηθικλμνξοπρςστυφχψω∂εθκφρπ";
  if (code >= 0x1D400 && code <= 0x1D6A3) return latin[(code - 0x1D400) % latin.size()];
  if (code >= 0x1D6A8 && code <= 0x1D7C9) return greek[(code - 0x1D6A8) % greek.size()];
  return code >= 0xFF01 && code <= 0xFF5E ? code - 0xFF01 + U'!' : code;
}

}  // namespace

std::u32string canonical_spelling(std::string_view text) {
  std::u32string canonical;
  Character c;
  for (std::size_t at = 0; at < text.size(); at += c.bytes) {
    c = character_at(text, at);
    if (!is_invisible(c.code)) append_respelt(canonical, c.code, equal_characters);
  }
  return canonical;
}

std::u32string latin_spelling(std::string_view text) {
  std::u32string latin;
  for (const char32_t written : canonical_spelling(text)) {
    append_respelt(latin, upright_letter(written), similar_characters);
    const char32_t code = latin.back();
    const bool capital = code >= U'Α' && code <= U'Ω';
    if (!capital && (code < U'α' || code > U'ω')) continue;
    const std::u32string_view name = greek_names[code - (capital ? U'Α' : U'α')];
    latin.back() = capital ? name.front() - U'a' + U'A' : name.front();
    latin += name.substr(1);
  }
  return latin;
}

std::string odd_character_note(std::string_view written, std::string_view meant) {
  Character c;
  for (std::size_t at = 0; at < written.size(); at += c.bytes) {
    c = character_at(written, at);
    if (c.bytes > 1 && meant.find(written.substr(at, c.bytes)) == std::string_view::npos)
      return fmt::format(" (yours has U+{:04X})", static_cast<std::uint32_t>(c.code));
  }
  return {};
}

}  // namespace twinleap
