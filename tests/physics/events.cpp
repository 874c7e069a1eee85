// Stops, sections, trajectories and running values on an inseparable oscillator with a closed form:
// with I = (q^2 + p^2)/2 and H = I + I^2/4, the orbit from (0, A) is A (sin wt, cos wt), w = 1 + A^2/4.

#include "physics/physics.hpp"

namespace twinleap::test {
namespace {

constexpr double span = 9, close = 1e-8;

// Members with a level of 0.6 stop after more than a turn; those with 9 never do.
const std::string oscillator = R"json(
  "system": {"coordinates": ["q"], "momenta": ["p"], "define": {"I": "(q^2 + p^2)/2"}, "hamiltonian": "I + I^2/4"},
  "parameters": {"w": "1 + A^2/4"},
  "sweep": {"A": [0.8, 1.5], "sense": [1, -1], "level": [9, 0.6], "wait": [0, 0.3]},
  "initial": {"q": 0, "p": "A"}, "until": "9*sense", "transient": "wait",
  "stop": {"reached": "sense*q > level*A and w*abs(t) > 5"})json";

const std::string running_values = R"json(
  "measure": [{"min": "q"}, {"max": "q"}, {"max": "q + p", "name": "max_sum"}, {"max": "t"},
              {"mean": "q^2", "name": "mean_square"}, {"final": "q*p", "name": "product"}])json";

/// By tolerance, a mean has a say in the steps.
const std::string only_the_mean = R"json("measure": [{"mean": "q^2", "name": "mean_square"}])json";

const std::string plane_and_even_times = R"json(
  "section": {"surface": "q", "direction": "rising", "columns": {"twice": "2*p"}}, "trajectory": {"count": 7})json";

const std::string strobe_and_listed_times = R"json(
  "section": {"period": 2, "offset": 0.25}, "trajectory": {"times": [-20, -4, -0.01, 0, 0.5, 0.501, 9, 20]})json";

const std::string fixed_step = R"("step": 0.08)";
const std::string by_tolerance = R"("tolerance": 1e-11, "method": {"scheme": "blanes_moan6"})";
const std::string transformed = R"("step": 0.05, "method": {"time_transform": "1 + q^2/4"})";

/// The closed form of one member.
struct Oscillation {
  Oscillation(const JobResult& result, std::size_t member)
      : amplitude(result["A"][member]),
        sense(result["sense"][member]),
        wait(result["wait"][member]),
        rate(1 + amplitude * amplitude / 4),
        stops(result["level"][member] < 1),
        duration(stops ? (2 * pi + std::asin(0.6)) / rate : span) {}

  double q(double t) const { return amplitude * std::sin(rate * t); }
  double p(double t) const { return amplitude * std::cos(rate * t); }

  /// Those of the ascending times that the run passes after a delay, in the order in which it does.
  std::vector<double> passed(std::vector<double> times, double delay) const {
    std::erase_if(times, [&](double t) { return sense * t < delay || sense * t > duration; });
    if (sense < 0) std::reverse(times.begin(), times.end());
    return times;
  }

  /// Where q is zero, `half_turns` of pi apart and starting from `first`, without the start itself.
  std::vector<double> zeros(int first, int half_turns) const {
    std::vector<double> times;
    for (int k = first - 20; k < 20; k += half_turns) times.push_back(k * pi / rate);
    return passed(times, std::max(wait, 1e-9));
  }

  double amplitude, sense, wait, rate;
  bool stops;
  double duration;
};

void expect_points(const JobResult& result, const std::string& name, std::size_t member,
                   const std::vector<double>& times) {
  SCOPED_TRACE(name + " of member " + std::to_string(member));
  const Oscillation orbit(result, member);
  const Table& points = result.records.at(name);
  ASSERT_THAT(points_of(points, member, "t"), testing::Pointwise(testing::DoubleNear(close), times));
  for (std::size_t k = 0; k < times.size(); ++k) {
    EXPECT_NEAR(points_of(points, member, "q")[k], orbit.q(times[k]), close);
    EXPECT_NEAR(points_of(points, member, "p")[k], orbit.p(times[k]), close);
  }
}

void expect_end(const JobResult& result, std::size_t i) {
  const Oscillation orbit(result, i);
  const double end = orbit.sense * orbit.duration;
  EXPECT_EQ(result.status[i], orbit.stops ? "reached" : "ok");
  EXPECT_NEAR(result["t"][i], end, orbit.stops ? close : 0);
  EXPECT_NEAR(result["q"][i], orbit.q(end), close);
  EXPECT_NEAR(result["p"][i], orbit.p(end), close);
}

void expect_running_values(const JobResult& result, std::size_t i) {
  const Oscillation orbit(result, i);
  const double a = orbit.amplitude, w = orbit.rate, end = orbit.sense * orbit.duration;
  const double swing = std::sin(2 * w * orbit.duration) - std::sin(2 * w * orbit.wait);
  EXPECT_NEAR(result["min_q"][i], -a, close);
  EXPECT_NEAR(result["max_q"][i], a, close);
  EXPECT_NEAR(result["max_sum"][i], std::sqrt(2) * a, close);
  EXPECT_NEAR(result["max_t"][i], std::max(end, orbit.sense * orbit.wait), close);
  EXPECT_NEAR(result["mean_square"][i], a * a * (0.5 - swing / (4 * w * (orbit.duration - orbit.wait))),
              close);
  EXPECT_NEAR(result["product"][i], orbit.q(end) * orbit.p(end), close);
}

JobResult run_oscillator(const std::string& control, const std::string& recordings) {
  JobResult result = run_job(job_of({oscillator, running_values, control, recordings}));
  EXPECT_EQ(result.size(), 16U);
  for (std::size_t i = 0; i < result.size(); ++i) {
    SCOPED_TRACE("member " + std::to_string(i));
    expect_end(result, i);
    expect_running_values(result, i);
  }
  return result;
}

// Every orbit starts on the plane, which is no crossing.
JobResult expect_plane_and_even_times(const std::string& control) {
  JobResult result = run_oscillator(control, plane_and_even_times);
  for (std::size_t i = 0; i < result.size(); ++i) {
    const Oscillation orbit(result, i);
    expect_points(result, "section", i, orbit.zeros(0, 2));
    expect_points(result, "trajectory", i,
                  orbit.passed({-9, -7.5, -6, -4.5, -3, -1.5, 0, 1.5, 3, 4.5, 6, 7.5, 9}, 0));
    EXPECT_THAT(points_of(result.records["section"], i, "twice"),
                testing::Each(testing::DoubleNear(2 * orbit.amplitude, close)));
  }
  return result;
}

JobResult expect_strobe_and_listed_times(const std::string& control) {
  JobResult result = run_oscillator(control, strobe_and_listed_times);
  const std::vector<double> flashes{-7.75, -5.75, -3.75, -1.75, 0.25, 2.25, 4.25, 6.25, 8.25};
  for (std::size_t i = 0; i < result.size(); ++i) {
    const Oscillation orbit(result, i);
    expect_points(result, "section", i, orbit.passed(flashes, orbit.wait));
    const std::vector<double> listed = orbit.passed({-4, -0.01, 0, 0.5, 0.501, 9}, 0);
    expect_points(result, "trajectory", i, listed);
    EXPECT_EQ(points_of(result.records["trajectory"], i, "t"), listed);
  }
  return result;
}

void expect_same_bits_without_output(const JobResult& result, const std::string& control) {
  expect_same_rows(
      result,
      run_job(job_of({oscillator, control, control == by_tolerance ? only_the_mean : R"("measure": [])"})),
      0);
}

TEST(Events, AtAFixedStep) { expect_plane_and_even_times(fixed_step); }

TEST(Events, ByToleranceLeaveTheOrbitsBitsAlone) {
  expect_same_bits_without_output(expect_strobe_and_listed_times(by_tolerance), by_tolerance);
}

TEST(Events, InATransformedTime) { expect_plane_and_even_times(transformed); }

TEST(Events, InTheOtherPairings) {
  ON_REFERENCE_UNLESS_SLOW();
  expect_same_bits_without_output(expect_strobe_and_listed_times(fixed_step), fixed_step);
  expect_same_bits_without_output(expect_plane_and_even_times(by_tolerance), by_tolerance);
  expect_same_bits_without_output(expect_strobe_and_listed_times(transformed), transformed);
}

TEST(Sections, TakeFallingOrBothDirections) {
  ON_REFERENCE_UNLESS_SLOW();
  const JobResult falling =
      run_oscillator(fixed_step, R"("section": {"surface": "q", "direction": "falling"})");
  const JobResult both = run_oscillator(fixed_step, R"("section": {"surface": "q", "direction": "both"})");
  for (std::size_t i = 0; i < both.size(); ++i) {
    expect_points(falling, "section", i, Oscillation(falling, i).zeros(1, 2));
    expect_points(both, "section", i, Oscillation(both, i).zeros(0, 1));
  }
}

TEST(Sections, ThatAreNeverCrossedAreEmpty) {
  ON_REFERENCE_UNLESS_SLOW();
  EXPECT_EQ(run_oscillator(fixed_step, R"("section": {"surface": "q - 2"})").records["section"].size(), 0U);
}

TEST(Stops, TheEarlierOfTwoInOneStepWinsAndOneMayHoldAtTheStart) {
  ON_REFERENCE_UNLESS_SLOW();
  const JobResult result = run_job(R"json({
    "system": {"equations": {"x": "1"}}, "sweep": {"mark": [0.3, 0.7, -1]}, "initial": {"x": 0},
    "step": 1, "until": 5, "stop": {"half": "x > 0.5", "marked": "x > mark"}
  })json");
  EXPECT_THAT(result.status, testing::ElementsAre("marked", "half", "marked"));
  EXPECT_THAT(result["t"], testing::Pointwise(testing::DoubleNear(1e-11), {0.3, 0.5, 0.0}));
}

}  // namespace
}  // namespace twinleap::test
