#include "job/jobs.hpp"
#include "text/encoding.hpp"

namespace twinleap::test {
namespace {

template <class Unit>
std::string as_bytes(std::basic_string_view<Unit> text, bool big_endian) {
  std::string bytes;
  for (const Unit unit : text) {
    for (std::size_t i = 0; i < sizeof(Unit); ++i)
      bytes += static_cast<char>(unit >> 8 * (big_endian ? sizeof(Unit) - 1 - i : i));
  }
  return bytes;
}

TEST(Encodings, AllGiveTheSameText) {
  const std::u16string_view marked = u"\uFEFF{\"é µ\": \"–1\"}\r\n";
  const std::u32string_view wide = U"\uFEFF{\"é µ\": \"–1\"}\r\n";
  for (const std::string& bytes :
       {as_bytes(marked, false), as_bytes(marked, true), as_bytes(marked.substr(1), false),
        as_bytes(marked.substr(1), true), as_bytes(wide, false), as_bytes(wide, true),
        std::string("\xEF\xBB\xBF{\"é µ\": \"–1\"}\r")}) {
    std::vector<std::string> warnings;
    EXPECT_EQ(decode_text(bytes, "file", warnings), "{\"é µ\": \"–1\"}\n");
    EXPECT_THAT(warnings, IsEmpty());
  }
  std::vector<std::string> warnings;
  EXPECT_EQ(decode_text("\n\xE9 \xB5 \x96", "file", warnings), "\né µ –");
  EXPECT_THAT(warnings, ElementsAre(HasSubstr("file: line 2: this is not UTF-8")));
  EXPECT_EQ(decode_text("θ \xE9 \x81", "file", warnings), "θ é \uFFFD") << "a stray byte spoils nothing else";
  EXPECT_THAT(refusal({as_bytes(marked, false) + "x"}), HasSubstr("damaged"));
}

TEST(Encodings, AJobFromWindowsWithGreekNamesIsRead) {
  const std::u16string_view text =
      u"\uFEFF// θ\r\n{\"system\": {\"equations\": {\"θ\": \"−ω\"}}, \"parameters\": {\"ω\": 2},\r\n"
      u"\"initial\": {\"θ\": \"−ω\"}, \"until\": 1}";
  const Model model = read_job({as_bytes(text, false)});
  EXPECT_EQ(model.variables[0].name, "θ");
  EXPECT_THAT(start_of(model), ElementsAre(-2));
}

}  // namespace
}  // namespace twinleap::test
