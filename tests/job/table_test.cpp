#include "table/table.hpp"

#include "job/jobs.hpp"

namespace twinleap::test {
namespace {

twinleap::Table table_of(std::string_view text, NameSet known = {"a", "e"}) {
  std::vector<std::string> warnings;
  twinleap::Table table = parse_table(text, "t.csv", KnownNames(std::move(known)), warnings);
  EXPECT_THAT(warnings, IsEmpty()) << text;
  return table;
}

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
           "# a, e\n28 0.5\n-1.5 1e-3\n",
           "# a,e\n28\t0.5\n-1.5\t1e-3\n",
           "# a e\n2.8e+01,5.0e-01\n-1.5,1e-3\n",
           "# a e\n28, 0.5\n-1.5, 1e-3\n",
           "# a e\n28;0,5\n-1,5;1e-3\n",
           "# columns: a, e\n28,0.5\n-1.5,1e-3\n",
           "# columns: a, e\n28 0.5\n-1.5 1e-3\n",
           "# columns: a e\n28 0.5\n-1.5 1e-3\n",
           "# columns: a e\n28,0.5\n-1.5,1e-3\n",
           "'a' 'e'\n28 0.5\n-1.5 1e-3\n",
           "Title\n\uFEFF\"a\",\u200Be\n28,0.5\n–1.5,1e–3\n",
           "# \uFEFFa,e\n28,0.5\n\"\"\n-1.5,1e-3\n",
           "\"a\" \"e\"\n\"1\" 28 0.5\n\"2\" -1.5 0.001\n",
           "\"a\",\"e\"\n\"4\",28,0.5\n\"9\",-1.5,0.001\n",
           " a e\n0 28.0 0.5\n1 -1.5 0.001\n",
           "       a      e\n7   28.0  0.500\n12  -1.5  0.001",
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
  for (const std::string cell : {"5 km", "50%", "1.234,5", "1 234", "#N/A", "1e999", "0x10", "nan(1)", "--1",
                                 "1.5-120", "1.000-012", "10.000-120", "1–2", "–"}) {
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
      {"a\n1\n\"\"\n3\n", "line 3, column 'a': an empty cell"},
      {"a,e,z\n1,2,3\n4,5\n", "line 3, column 'z': an empty cell"},
      {"# a (km)\n1,5\n2,5\n", "only 1 of the 2 cells"},
      {"# a e\n1 2 3\n2 5 6\n", "that of row names too"},
      {"  a   e\n100 200 300\n", "3 cells"},
      {"name,a\nu,1,5\n", "3 cells"},
      {"\"name\",\"a\"\n\"u\",1,5\n", "3 cells"},
      {"a,e\n", "no rows"},
      {"1,2\n3,4\n", "no header"},
      {"", "no header"}};
  for (const auto& entry : cases) {
    EXPECT_THAT(refusal_of([&] { table_of(entry.first); }), HasSubstr(entry.second)) << entry.first;
  }
}

TEST(Tables, FortranMayLeaveOutTheLetterOfALongExponent) {
  EXPECT_THAT(table_of("a\n1.000000-120\n-0.250+101\n")[0].numbers, ElementsAre(1e-120, -0.25e101));
  EXPECT_THAT(table_of("a,range\n1,1.000-120\n")[1].texts, ElementsAre("1.000-120"));
}

TEST(Tables, RowNamesThatAreTextAreKept) {
  for (const char* text : {"\"a\"\n\"io\" 1\n", "a\nio 1\n", "    a\nio  1\n"}) {
    const auto table = table_of(text);
    ASSERT_THAT(names_of(table), ElementsAre("index", "a")) << text;
    EXPECT_THAT(table[0].texts, ElementsAre("io"));
    EXPECT_THAT(table[1].numbers, ElementsAre(1));
  }
}

using TwoCells = std::pair<std::string, std::string>;

TableColumn unread_column(const TwoCells& cells) {
  return table_of("a,id\n1," + cells.first + "\n2," + cells.second + "\n").at(1);
}

TEST(Tables, UnreadLabelsThatLookLikeNumbersAreText) {
  for (const TwoCells& cells : std::vector<TwoCells>{{"5853498713190525696", "5853498713190525697"},
                                                     {"1", "9007199254740993"},
                                                     {"12", "007"},
                                                     {"1e3", "1D2"},
                                                     {"1.10", "1.1"},
                                                     {"", "5"}}) {
    EXPECT_THAT(unread_column(cells).texts, ElementsAre(cells.first, cells.second));
  }
  EXPECT_THAT(unread_column({"\"12\"", "\"13\""}).texts, ElementsAre("12", "13"));
  EXPECT_THAT(table_of("\"a\",\"id\"\n\"1\",\"12E4\"\n")[1].texts, ElementsAre("12E4"));
  EXPECT_THAT(table_of("a,e\n007,\"1.10\"\n1D2,\"1.1\"\n")[0].numbers, ElementsAre(7, 100));
}

TEST(Tables, UnreadMeasurementsStayNumbers) {
  for (const TwoCells& cells : std::vector<TwoCells>{{"1", "1.0"},
                                                     {"0.0", "0.00"},
                                                     {"1.10", "1.2"},
                                                     {"1.50", "1.50"},
                                                     {"12E4", "1.0D2"},
                                                     {"1.000000000000000056e-01", "0.10000000000000001"},
                                                     {"1989000000000000000000000000000", "0"},
                                                     {"nan", "NaN"}}) {
    EXPECT_EQ(unread_column(cells).numbers.size(), 2) << cells.first;
  }
  EXPECT_THAT(table_of("a,z\n1,\"2,5\"\n")[1].numbers, ElementsAre(2.5));
  EXPECT_THAT(table_of("\"a\",\"z\"\n\"1\",\"2\"\n")[1].numbers, ElementsAre(2));
}

TEST(Tables, NoRowIsTakenForACommentInSilence) {
  EXPECT_THAT(table_of("a e\n1 2\n#N/A 3\n")[0].why_text, HasSubstr("line 3, column 'a': '#N/A'"));
  EXPECT_THAT(table_of("z a\n1 2\n#DIV/0! 3\n#two words\n")[1].numbers, ElementsAre(2, 3));
  std::vector<std::string> warnings;
  EXPECT_THAT(parse_table("name a\nu 1\n#2 2\n", "t", KnownNames({"a"}), warnings)[1].numbers,
              ElementsAre(1));
  EXPECT_THAT(warnings, ElementsAre(HasSubstr("line 3: the row that begins with '#2' was passed over")));
}

TEST(Tables, AHeadingTakesTheJobsSpellingOfTheSameName) {
  for (const auto& [heading, name] : std::vector<TwoCells>{
           {"\u00B5", "\u03BC"}, {"\u03BC", "\u00B5"}, {"\u2126_m", "\u03A9_m"}, {"e\u0301", "\u00E9"}}) {
    EXPECT_THAT(names_of(table_of("a," + heading + "\n1,2\n", {"a", name})), ElementsAre("a", name));
  }
  EXPECT_THAT(names_of(table_of("\u00B5,\u03BC\n1,2\n", {"\u03BC"})), ElementsAre("\u00B5", "\u03BC"));
  EXPECT_THAT(names_of(table_of("a,e'\n1,2\n")), ElementsAre("a", "e'"));
}

}  // namespace
}  // namespace twinleap::test
