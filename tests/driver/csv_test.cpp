#include <sys/resource.h>

#include <bit>
#include <cmath>
#include <csignal>
#include <random>

#include "driver/run_summary.hpp"
#include "fixtures.hpp"
#include "output/csv_cells.hpp"
#include "output/result_writer.hpp"

namespace twinleap::test {
namespace {

std::string number_text(NumberCell& cell, double value) {
  char buffer[NumberCell::room];
  return {buffer, cell.write(buffer, value) - 1};
}

TEST(CsvCells, NumbersReadBackToTheSameBits) {
  using Limits = std::numeric_limits<double>;
  std::vector<double> values{0.0,      -0.0,     0.0, 0.1, 0.1, 1e23, 5e-324, -Limits::min(), -Limits::max(),
                             INFINITY, -INFINITY};
  std::mt19937_64 random(1);
  for (int i = 0; i < 50000; ++i) values.push_back(std::bit_cast<double>(random()));
  NumberCell cell;
  for (const double value : values) {
    if (std::isnan(value)) continue;
    const std::string text = number_text(cell, value);
    ASSERT_EQ(std::bit_cast<std::uint64_t>(std::strtod(text.c_str(), nullptr)),
              std::bit_cast<std::uint64_t>(value))
        << text;
  }
}

TEST(CsvCells, NumbersAreShortAndNanHasNoSign) {
  NumberCell cell;
  EXPECT_EQ(number_text(cell, 0.1), "0.1");
  EXPECT_EQ(number_text(cell, 42), "42");
  EXPECT_EQ(number_text(cell, NAN), "nan");
  EXPECT_EQ(number_text(cell, -NAN), "nan");
}

TEST(CsvCells, TextCannotBeginAFormula) {
  EXPECT_EQ(text_cell("α-1 + b"), "α-1 + b");
  EXPECT_EQ(text_cell(""), "");
  EXPECT_EQ(text_cell("=1+1"), "'=1+1");
  EXPECT_EQ(text_cell("+x"), "'+x");
  EXPECT_EQ(text_cell("-x"), "'-x");
  EXPECT_EQ(text_cell(" @x"), "' @x");
  EXPECT_EQ(text_cell("a,\"b\""), "\"a,\"\"b\"\"\"");
  EXPECT_EQ(text_cell("a;=b\n=c"), "\"a;'=b\n'=c\"");
}

class CsvWriting : public InFolder {};

TEST_F(CsvWriting, HasLabelsInputsStatusAndValues) {
  const Model model = read_job({R"({"system": {"equations": {"x": "a*b"}}, "initial": {"x": 0}, "until": 1,
      "table": {"a": [1.5, 2], "note": ["=A1", "p, q"]}, "sweep": {"b": [3, 4]}})"});
  const auto writer = make_csv_writer(model, at("r.csv"));
  writer->write(Rows{0, {kernels::ok}, {1, 4.5, 9}});
  writer->write(Rows{1, {kernels::nonfinite, kernels::ok, kernels::ok}, {0, 1, 1, NAN, 6, 8, 9, 9, 9}});
  EXPECT_FALSE(fs::exists(at("r.csv")));
  EXPECT_THAT(writer->commit(), ElementsAre(at("r.csv")));
  EXPECT_EQ(text("r.csv"),
            "note,a,b,status,t,x\n'=A1,1.5,3,ok,1,4.5\n'=A1,1.5,4,nonfinite,0,nan\n"
            "\"p, q\",2,3,ok,1,6\n\"p, q\",2,4,ok,1,8\n");
}

TEST_F(CsvWriting, ThreadsDoNotChangeTheBytes) {
  const Model model = read_job({R"({"system": {"equations": {"x": "a"}}, "initial": {"x": 0}, "until": 1,
      "sweep": {"a": {"from": 0, "to": 1, "count": 50000}}})"});
  Rows rows{0, std::vector<int>(50000), std::vector<double>(150000)};
  for (std::size_t i = 0; i < rows.values.size(); ++i)
    rows.values[i] = std::sin(std::floor(static_cast<double>(i) / 3));
  for (const int threads : {1, 3, 64}) {
    const auto writer = make_csv_writer(model, at(std::to_string(threads)), threads);
    writer->write(rows);
    writer->commit();
  }
  const std::string alone = text("1");
  EXPECT_EQ(std::count(alone.begin(), alone.end(), '\n'), 50001);
  EXPECT_TRUE(alone == text("3"));
  EXPECT_TRUE(alone == text("64"));
}

TEST_F(CsvWriting, AFailureOfTheLastWriteIsNotLost) {
  const Model model = read_job({R"({"system": {"equations": {"x": "1"}}, "initial": {"x": 0}, "until": 1})"});
  const auto writer = make_csv_writer(model, at("r.csv"));
  rlimit earlier{};
  getrlimit(RLIMIT_FSIZE, &earlier);
  const rlimit header_only{std::strlen("status,t,x\n"), earlier.rlim_max};
  const auto earlier_handler = std::signal(SIGXFSZ, SIG_IGN);
  setrlimit(RLIMIT_FSIZE, &header_only);
  bool failed = false;
  try {
    writer->write(Rows{0, {kernels::ok}, {1, 1, 0}});
    writer->commit();
  } catch (const Error&) {
    failed = true;
  }
  setrlimit(RLIMIT_FSIZE, &earlier);
  std::signal(SIGXFSZ, earlier_handler);
  EXPECT_TRUE(failed);
  EXPECT_FALSE(fs::exists(at("r.csv")));
}

TEST(WritingTime, IsToldWhenItIsMostOfALongRun) {
  const auto text_of = [](double seconds, double writing_seconds) {
    return to_string(RunSummary{{.seconds = seconds, .files = {"r.csv"}}, writing_seconds});
  };
  EXPECT_THAT(text_of(10, 6), testing::HasSubstr("most of the time: HDF5"));
  EXPECT_THAT(text_of(10, 4), testing::Not(testing::HasSubstr("writing")));
  EXPECT_THAT(text_of(0.5, 0.4), testing::Not(testing::HasSubstr("writing")));
}

}  // namespace
}  // namespace twinleap::test
