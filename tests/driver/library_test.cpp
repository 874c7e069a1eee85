#include <cmath>
#include <numbers>

#include "fixtures.hpp"

namespace twinleap::test {
namespace {

const Options on_reference{.backend = Backend::reference, .batch_size = 4};

Job springs() {
  return Job::from_text(
      R"json({"system": {"equations": {"x": "v", "v": "-w^2*x"}}, "parameters": {"phase": 0},
      "table": {"w": [1, 2], "name": ["slow", "fast"]}, "sweep": {"a": [1, 2, 3]},
      "initial": {"x": "a*cos(phase)", "v": "-a*w*sin(phase)"}, "until": 7, "step": 0.02,
      "section": {"surface": "x", "direction": "falling"}})json",
      "springs");
}

TEST(Library, RunsIntoMemory) {
  const Result result = run(springs().set("phase", "9").set("phase", 0.25), on_reference);
  ASSERT_EQ(result.size(), 6U);
  EXPECT_THAT(result["w"], ElementsAre(1, 1, 1, 2, 2, 2));
  for (std::size_t i = 0; i < 6; ++i) {
    EXPECT_EQ(result.status_of(i), "ok");
    EXPECT_NEAR(result["x"][i], result["a"][i] * std::cos(7 * result["w"][i] + 0.25), 1e-9);
  }
  ASSERT_EQ(result.dimensions.size(), 2U);
  EXPECT_THAT(result.dimensions[0].coordinates.at(0).values, ElementsAre(1, 2));
  EXPECT_THAT(result.dimensions[0].labels.at(0).values, ElementsAre("slow", "fast"));
  EXPECT_THAT(result.dimensions[1].coordinates.at(0).values, ElementsAre(1, 2, 3));

  const Points& section = result.recordings.at(0);
  EXPECT_THAT(section.member, ElementsAre(0, 1, 2, 3, 3, 3, 4, 4, 4, 5, 5, 5));
  EXPECT_NEAR(section.columns.at(0).values.back(), (4.5 * std::numbers::pi - 0.25) / 2, 1e-9);
  EXPECT_EQ(run(Job::from_text(result.job), on_reference)["x"], result["x"]);
  EXPECT_THAT([&] { result["y"]; }, ThrowsMessage<InputError>(HasSubstr("w, a, t, x, v")));
}

TEST(Library, BadInputThrows) {
  EXPECT_THAT([] { run(springs().set("phaze", 1), on_reference); },
              ThrowsMessage<InputError>(HasSubstr("springs")));
  EXPECT_THROW(springs().set("phase", NAN), InputError);
  EXPECT_THROW(run(springs(), {.threads = -1}), InputError);
  EXPECT_THROW(run(springs(), {.backend = Backend::cpu, .devices = {0}}), InputError);
  EXPECT_THROW(run_to_file(springs(), {.path = "r.csv", .shard = {3, 2}}), InputError);
  EXPECT_THROW(run_to_file(springs(), {}), InputError);
  EXPECT_THROW(merge({}, "r.csv"), InputError);
}

TEST(Library, AResultTooLargeForMemoryIsRefused) {
  const Job job = Job::from_text(R"({"system": {"equations": {"x": "a"}}, "initial": {"x": 0}, "until": 1,
      "sweep": {"a": {"from": 0, "to": 1, "count": 1e12}}})");
  EXPECT_THAT([&] { run(job, on_reference); }, ThrowsMessage<InputError>(HasSubstr("Write it to a file")));
}

TEST(Library, CancelsInsideOneLongTrajectory) {
  Options options = on_reference;
  bool under_way = false;
  options.progress = [&](const Progress& progress) { under_way = progress.fraction > 0; };
  options.cancelled = [&] { return under_way; };
  const Job job =
      Job::from_text(R"({"system": {"equations": {"x": 1}}, "initial": {"x": 0}, "until": 1e11, "step": 1})");
  EXPECT_THROW(run(job, options), Cancelled);
}

// A program that was compiled against 0.2.0 reserves this much for each, and finds its members there.
TEST(Library, KeepsTheReleasedSizesOfItsStructs) {
  if (sizeof(std::string) != 32 || sizeof(void*) != 8)
    GTEST_SKIP() << "the sizes are those of 64-bit libstdc++";
  EXPECT_THAT((std::array{sizeof(Job), sizeof(Options), sizeof(Output), sizeof(Progress), sizeof(Result),
                          sizeof(Points), sizeof(ResultDimension), sizeof(Column), sizeof(Summary),
                          sizeof(StatusCount), sizeof(Verdict)}),
              testing::ElementsAre(168, 136, 80, 40, 368, 80, 88, 56, 192, 72, 72));
}

}  // namespace
}  // namespace twinleap::test
