#include <fstream>

#include "job/jobs.hpp"
#include "table/table.hpp"
#include "text/format.hpp"
#include "text/limits.hpp"

namespace twinleap::test {
namespace {

/// `pattern` for i = 1 .. count, with {0} for i and {1} for i - 1, between commas.
std::string repeated(std::string_view pattern, std::size_t count) {
  std::string text;
  for (std::size_t i = 1; i <= count; ++i)
    text += (i > 1 ? "," : "") + fmt::format(fmt::runtime(pattern), i, i - 1);
  return text;
}

std::string decays(std::size_t count) {
  return fmt::format(R"j("system": {{"equations": {{{}}}}}, "initial": {{{}}})j",
                     repeated(R"j("x{0}": "-x{0}")j", count), repeated(R"j("x{0}": 1)j", count));
}

TEST(Limits, ATowerOfDefinitionsStaysSmall) {
  const Model model = model_with(fmt::format(
      R"j("system": {{"equations": {{"x": "d200"}}, "define": {{"d0": "x", {}}}}}, "initial": {{"x": 1}}, "measure": ["lyapunov"])j",
      repeated(R"j("d{0}": "sin(d{1})*cos(d{1})")j", 200)));
  EXPECT_LT(model.graph.size(), 5000);
}

TEST(Limits, ALongChainOfParametersNeedsNoDeepStack) {
  const Model model = model_with(R"j("until": "c50000", "parameters": {"c0": 0, )j" +
                                 repeated(R"j("c{0}": "c{1} + 1")j", 50000) + "}");
  EXPECT_EQ(model.graph.constant_value(model.until), 50000);
}

TEST(Limits, TheLargestSystemIsRead) {
  EXPECT_EQ(model_with(decays(limits::variables)).variables.size(), 1024);
}

TEST(Limits, PassingOneIsRefused) {
  expect_refused({
      {decays(limits::variables + 1), "system.equations: 1025 entries", "limit of 1024"},
      {decays(129) + R"j(, "measure": ["lyapunov_spectrum"])j", "129 tangent vectors", "'lyapunov'"},
      {R"j("sweep": {"k": {"from": 0, "to": 1, "count": 1e13}})j", "out of range", "1000000000000"},
      {R"j("sweep": {"A": {"from": 0, "to": 1, "count": 1e12}, "mu": {"from": 0, "to": 1, "count": 1e12}})j",
       "more members than the limit", "lower", oscillator},
      {R"j("sweep": {"k": {"from": 1, "to": 2, "count": 1e9, "scale": "log"}})j", "32000000", "exponent"},
      {R"j("until": ")j" + std::string(100000, '(') + "1\"", "until", "nest"},
  });
  EXPECT_THAT(refusal({std::string(1000000, '[')}), HasSubstr("deeper than the limit of 64"));
  EXPECT_THAT(refusal({"{" + repeated(R"j("k{0}": 1)j", limits::json_keys + 1) + "}"}),
              HasSubstr("100000 keys"));
}

TEST(Limits, OnlyRowsCountTowardsTheCellsOfATable) {
  const auto rows_read = [](std::string_view line) {
    std::string text = repeated("c{0}", 4000) + "\n" + repeated("1", 4000) + "\n";
    for (int i = 0; i < 8000; ++i) text += line;
    std::vector<std::string> warnings;
    return parse_table(text, "t.csv", KnownNames({"c1"}), warnings).front().size();
  };
  for (const char* line : {"\n", " ,\n", "# 1\n"}) EXPECT_EQ(rows_read(line), 1);
  for (const char* line : {"1\n", "\"1\"\n"})
    EXPECT_THAT(refusal_of([&] { rows_read(line); }), HasSubstr("32000000 cells, which is 8000 rows"));
}

TEST(Limits, ColumnsBesideTheTextCountAsCells) {
  const Json column(Json::Array(8001, Json(1.0)));
  Json::Object columns;
  for (int c = 0; c < 4000; ++c) columns.emplace_back(fmt::format("c{}", c), column);
  EXPECT_THAT(refusal({.bytes = R"({"system": "lorenz", "table": {}})", .columns = Json(columns)}),
              HasSubstr("table: more than the limit of 32000000 cells"));
}

TEST(Limits, AHugeFileIsRefusedUnread) {
  const std::filesystem::path path =
      std::filesystem::path(testing::TempDir()) / fmt::format("huge-{}.json", getpid());
  std::ofstream(path) << "{";
  std::filesystem::resize_file(path, limits::file_bytes + 1);  // sparse
  EXPECT_THAT(refusal_of([&] { load_job_file(path); }), HasSubstr("larger than the limit of 1024 MiB"));
  std::filesystem::remove(path);
  EXPECT_THAT(refusal_of([&] { load_job_file(path.parent_path()); }), HasSubstr("Is a directory"));
}

}  // namespace
}  // namespace twinleap::test
