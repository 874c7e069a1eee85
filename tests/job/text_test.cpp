#include "job/jobs.hpp"
#include "text/encoding.hpp"
#include "text/table.hpp"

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

twinleap::Table table_of(std::string_view text) { return parse_table(text, "t.csv", {"a", "e"}); }

TEST(Tables, EveryDialectGivesTheSameNumbers) {
  for (const char* text : {
           "a,e\n28,0.5\n-1.5,1e-3\n",
           " a , e \n 28 , 0.5 \n\n,\n-1.5,1e-3",
           "a;e\n28;0,5\n-1,5;0,001\n",
           "sep=;\na;e\n28;0.5\n−1.5;1E-03\n",
           "a\te\n28\t0,5\n-1,5\t1,0e-3\n",
           "a|e\n+28|.5\n-1.5|1.0D-3\n",
           "# a e\n2.8e+01 5.0e-01\n-1.5e+00 1.0e-03\n",
           "# a,e\n28,0.5\n# a remark, with a comma\n-1.5,1e-3\n",
           "#a e\n28 0.5\n#1 2\n-1.5 1e-3\n",
           "# values of e\n# a e\n# km none\n   28 \t 0.5\n  -1.5   1.0d-3  \n",
           "\"a\",\"e\"\n\"28\",\"0,5\"\n\"-1,5\",\"0,001\"\n",
           "Orbits by a and e, run 7\n\na,e\n28,0.5\n-1.5,1e-3\n",
           "Initial conditions\na e\n28 0.5\n-1.5 1e-3\n",
           "Orbits,,\n,,\na,e,\n28,0.5,\n-1.5,1e-3,\n",
           "Run,7\na,e\n28,0.5\n-1.5,1e-3\n",
           ",a,e\n0,28,0.5\n1,-1.5,1e-3\n",
           "Unnamed: 0,a,e\n0,28,0.5\n1,-1.5,1e-3\n",
           "a,e\n28\u00A0,\u00A00.5\n-1.5,1e-3,,\n",
       }) {
    SCOPED_TRACE(text);
    const auto table = table_of(text);
    ASSERT_THAT(names_of(table), ElementsAre("a", "e"));
    EXPECT_THAT(table[0].numbers, ElementsAre(28, -1.5));
    EXPECT_THAT(table[1].numbers, ElementsAre(0.5, 1e-3));
  }
}

TEST(Tables, OneColumnMayHaveDecimalCommasAndATitle) {
  EXPECT_THAT(table_of("Eccentricities\ne\n0,5\n1\n")[0].numbers, ElementsAre(0.5, 1));
}

TEST(Tables, TextIsKept) {
  const auto table = table_of(",note,e\nfirst,\"a, \"\"b\"\"\nc\",1\n#2,,2\nthird,7,3\n");
  EXPECT_THAT(names_of(table), ElementsAre("index", "note", "e"));
  EXPECT_THAT(table[0].texts, ElementsAre("first", "#2", "third"));
  EXPECT_THAT(table[1].texts, ElementsAre("a, \"b\"\nc", "", "7"));
  EXPECT_THAT(table[2].numbers, ElementsAre(1, 2, 3));
}

TEST(Tables, ACellThatIsNoNumberIsPointedAt) {
  for (const std::string cell :
       {"5 km", "50%", "1.234,5", "1 234", "#N/A", "1e999", "0x10", "nan(1)", "--1"}) {
    EXPECT_EQ(table_of("a;e\n1;2\n" + cell + ";3\n")[0].why_text,
              "t.csv: line 3, column 'a': '" + cell + "' is not a number");
  }
}

TEST(Tables, WhatIsAmbiguousIsRefused) {
  const std::vector<std::pair<std::string, std::string>> cases{
      {"a,e\n1,2\n\n3,\n", "line 4, column 'e': an empty cell"},
      {"a,e\n1,2\n3\n", "line 3, column 'e': an empty cell"},
      {"a e\n1 2\n3\n", "line 3: only 1 of the 2 cells"},
      {"a,e,a\n1,2,3\n", "line 1: two columns are named 'a'"},
      {"a,e\n28,0,5\n", "line 2: 3 cells, but the header on line 1 has 2"},
      {"a;e\n1.234;0,5\n", "'0,5' has a comma, but '1.234' on line 2 has a point"},
      {"a\te\n1,234\t2\n", "'1,234' may mark decimals or thousands"},
      {"a,,e\n1,2,3\n", "column 2: this column has no name"},
      {"a,e\n1,2\n3,\"4\n5,6\n", "line 3: a quote is never closed"},
      {"a,e\n1,2\na,e\n3,4\n", "line 3: the header comes again"},
      {"a,e\n", "no rows"},
      {"1,2\n3,4\n", "no header"},
      {"", "no header"}};
  for (const auto& entry : cases) {
    EXPECT_THAT(refusal_of([&] { table_of(entry.first); }), HasSubstr(entry.second)) << entry.first;
  }
}

}  // namespace
}  // namespace twinleap::test
