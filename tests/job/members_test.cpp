#include <bit>
#include <fstream>
#include <numeric>
#include <random>

#include "job/jobs.hpp"
#include "support/files.hpp"
#include "text/format.hpp"

namespace twinleap::test {
namespace {

std::vector<double> input_values(const Model& model, std::size_t input) {
  std::vector<double> values(model.ensemble.size);
  for (std::size_t m = 0; m < values.size(); ++m) values[m] = model.ensemble.inputs.at(input).value(m);
  return values;
}

TEST(Members, AreTheTableTimesTheSweepWithTheLastAxisFastest) {
  const Model model = model_with(R"j("sweep": {"x0": {"from": 1, "to": "A", "count": 3}, "y0": [7, "2^3"]},
                                     "table": {"mu": [1, 2], "note": ["a", "b"]})j",
                                 oscillator);
  EXPECT_THAT(names_of(model.ensemble.dimensions), ElementsAre("row", "x0", "y0"));
  EXPECT_THAT(input_values(model, 0), ElementsAre(1, 1, 1, 1, 1, 1, 2, 2, 2, 2, 2, 2));
  EXPECT_THAT(input_values(model, 1), ElementsAre(1, 1, 3, 3, 5, 5, 1, 1, 3, 3, 5, 5));
  EXPECT_THAT(start_of(model, 9), ElementsAre(3, 8));
  EXPECT_EQ(model.ensemble.labels[0].value(5), "a");
  EXPECT_EQ(model.ensemble.labels[0].value(6), "b");
}

TEST(Members, ALogarithmicAxisHitsItsEndsAndItsDecades) {
  const auto axis = [](const std::string& range) {
    return input_values(model_with(R"j("sweep": {"k": {"scale": "log", )j" + range + "}}"), 0);
  };
  EXPECT_THAT(axis(R"j("from": 0.01, "to": 100, "count": 5)j"), ElementsAre(0.01, 0.1, 1, 10, 100));
  EXPECT_THAT(axis(R"j("from": -27, "to": -3, "count": 3)j"), ElementsAre(-27, DoubleNear(-9, 1e-14), -3));
  const auto drawn = axis(R"j("from": 1, "to": 1e4, "count": 4000, "random": true)j");
  EXPECT_NEAR(std::count_if(drawn.begin(), drawn.end(), [](double x) { return x < 10; }), 1000, 100);
}

TEST(Members, RandomAxesWithOneSeedAreUniformAndIndependent) {
  const auto scatter = [](int seed) {
    return model_with(
        fmt::format(R"j("sweep": {{"x0": {{"from": -1, "to": 1, "random": true, "seed": {0}, "count": 10000}},
                                                 "y0": {{"from": -1, "to": 1, "random": true, "seed": {0}}}}})j",
                    seed),
        oscillator);
  };
  const Model model = scatter(7);
  ASSERT_EQ(model.ensemble.size, 10000);
  EXPECT_EQ(model.ensemble.inputs[1].dimension, -1);
  const auto x = input_values(model, 0), y = input_values(model, 1), other = input_values(scatter(8), 0);
  const auto mean_product = [](const auto& a, const auto& b) {
    return std::inner_product(a.begin(), a.end(), b.begin(), 0.0) / 10000;
  };
  EXPECT_NEAR(mean_product(y, y), 1.0 / 3, 0.012);  // four standard errors
  EXPECT_NEAR(mean_product(x, y), 0, 0.014);
  EXPECT_NEAR(mean_product(x, other), 0, 0.014);
  EXPECT_EQ(input_values(scatter(7), 1), y);
}

TEST(Members, ValuesComeFromTheMostSpecificPlace) {
  const auto x0 = [](const std::string& changes,
                     std::vector<std::pair<std::string, std::string>> overrides = {}) {
    JobSource source = job_with(changes, oscillator);
    source.overrides = std::move(overrides);
    const Model model = read_job(source);
    EXPECT_EQ(model.ensemble.size, 1);
    return start_of(read_job({model.resolved_job}))[0];
  };
  EXPECT_EQ(x0(""), 2);
  EXPECT_EQ(x0(R"j("parameters": {"x0": 3})j"), 3);
  EXPECT_EQ(x0(R"j("parameters": {"x0": 3}, "sweep": {"x0": [4]})j"), 4);
  EXPECT_EQ(x0(R"j("sweep": {"x0": [4, 5]})j", {{"x0", "mu + 1"}}), 6);
  EXPECT_EQ(x0(R"j("table": {"x0": [4, 5]})j", {{"x0", "7"}}), 7);
}

TEST(Members, OverridesReachTheJobsOwnNumbersAndNothingElse) {
  JobSource source = job_with(R"j("tolerance": 1e-9)j", R"j({"system": "schwarzschild"})j");
  source.overrides = {{"until", "a"}, {"step", "0.5"}, {"periapsis", "8"}};
  const Model model = read_job(source);
  EXPECT_EQ(model.graph.constant_value(model.until), 25);
  EXPECT_FALSE(model.tolerance || model.method.time_transform);
  source.overrides = {{"apoapsi", "8"}};
  EXPECT_THAT(refusal(source), AllOf(HasSubstr("cannot set 'apoapsi'"), HasSubstr("'apoapsis'")));
}

TEST(Members, AColumnIsNumbersWhereverItIsRead) {
  JobSource source = job_with(
      R"j("table": "t.csv", "parameters": {"x0": "1−n²", "y0": "\u03BC", "\u03BC": 0})j", oscillator);
  const ScratchFolder folder;
  source.folder = folder.path();
  source.overrides = {{"y0", "m*\u03BC"}};
  std::ofstream(source.folder / "t.csv") << "n;m;\xB5;id\r\n02;03;5;007\r\n";
  const Model model = read_job(source);
  EXPECT_THAT(start_of(model), ElementsAre(-3, 15));
  EXPECT_EQ(model.ensemble.labels.at(0).value(0), "007");
  EXPECT_EQ(read_job({model.resolved_job}).resolved_job, model.resolved_job);
}

TEST(Members, ATableFileIsStoredInlineToTheBit) {
  std::mt19937_64 random(1);
  std::vector<double> numbers{
      -0.0, 5e-324, HUGE_VAL, -HUGE_VAL, 0x1p63, 0x1p64, 123456789012345680000.0, std::nan("")};
  while (numbers.size() < 3000) {
    if (const auto x = std::bit_cast<double>(random()); !std::isnan(x)) numbers.push_back(x);
  }
  const std::string name = fmt::format("starts-{}.csv", getpid());
  JobSource source = job_with(fmt::format(R"j("table": "{}")j", name));
  source.folder = testing::TempDir();
  {
    std::ofstream file(source.folder / name);
    file << "k,note\n";
    for (const double x : numbers) file << fmt::format("{},\"=\"\"é\\\n\tb\"\n", x);
  }
  const Model first = read_job(source);
  EXPECT_TRUE(std::filesystem::remove(first.table_file));
  const Model again = read_job({first.resolved_job});
  EXPECT_EQ(again.resolved_job, first.resolved_job);
  EXPECT_EQ(again.ensemble.labels.at(0).value(0), "=\"é\\\n\tb");
  const std::vector<double> read = input_values(again, 0);
  ASSERT_EQ(read.size(), numbers.size());
  for (std::size_t i = 0; i < read.size(); ++i) {
    ASSERT_EQ(std::bit_cast<std::uint64_t>(read[i]), std::bit_cast<std::uint64_t>(numbers[i])) << numbers[i];
  }
}

}  // namespace
}  // namespace twinleap::test
