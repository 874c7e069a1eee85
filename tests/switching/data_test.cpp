// Functions from `data`, against closed forms.

#include "codegen/kernel_source.hpp"
#include "switching/switching.hpp"
#include "text/format.hpp"

namespace twinleap::test {
namespace {

/// A table, and its integrals by the textbook's formulas.
struct Knots {
  std::vector<double> x, y;

  /// Uneven, from 0 to 10.
  static Knots random(std::size_t count, std::uint64_t seed) {
    Knots knots;
    double sum = 0;
    for (std::size_t i = 0; i < count; ++i) {
      knots.x.push_back(sum);
      knots.y.push_back(2 * kernels::random_fraction(seed, 2 * i) - 1);
      sum += std::pow(20, kernels::random_fraction(seed, 2 * i + 1));
    }
    const double last = knots.x.back();
    for (double& x : knots.x) x = x / last * 10;
    return knots;
  }

  std::string json(const std::string& name, const std::string& interpolation) const {
    return fmt::format(R"("{}": {{"x": [{}], "y": [{}], "interpolation": "{}"}})", name, fmt::join(x, ","),
                       fmt::join(y, ","), interpolation);
  }

  /// The natural spline's second derivatives, by Gauss and Seidel's iteration.
  std::vector<double> bends() const {
    std::vector<double> m(x.size());
    for (int round = 0; round < 60; ++round) {
      for (std::size_t i = 1; i + 1 < x.size(); ++i) {
        const double a = x[i] - x[i - 1], b = x[i + 1] - x[i];
        m[i] = (6 * ((y[i + 1] - y[i]) / b - (y[i] - y[i - 1]) / a) - a * m[i - 1] - b * m[i + 1]) /
               (2 * (a + b));
      }
    }
    return m;
  }

  /// From the first knot.
  double integral(const std::string& interpolation, double to) const {
    const std::vector<double> m = interpolation == "cubic" ? bends() : std::vector<double>(x.size());
    double sum = 0;
    for (std::size_t i = 0; i + 1 < x.size() && x[i] < to; ++i) {
      const double h = x[i + 1] - x[i], b = std::min((to - x[i]) / h, 1.0), a = 1 - b;
      const auto bulge = [](double s) { return s * s * (s * s - 2) / 4; };
      sum += interpolation == "previous"
                 ? h * b * y[i]
                 : h * (y[i] * (1 - a * a) + y[i + 1] * b * b) / 2 +
                       h * h * h / 6 * (m[i] * (bulge(1) - bulge(a)) + m[i + 1] * bulge(b));
    }
    return sum;
  }
};

const std::array<std::string, 3> interpolations{"linear", "cubic", "previous"};

struct DataCase {
  std::string name, settings;
  Reach reach;
  double tolerance = 1e-10;
};

class DataIntegrals : public TestWithinReach<DataCase> {};

TEST_P(DataIntegrals, AreRightBetweenAnyTwoTimes) {
  const Knots knots = Knots::random(14, 1);
  std::vector<double> from{0, 10, knots.x[3], knots.x[9], 0, 10}, until{10, 0, knots.x[9], knots.x[3], 0, 10};
  for (int i = 0; i < many() / 4; ++i) {
    from.push_back(10 * kernels::random_fraction(2, i));
    until.push_back(10 * kernels::random_fraction(3, i));
  }
  const JobResult result = run_job(job(
      {GetParam().settings,
       R"j("system": {"equations": {"linear": "f(t)", "cubic": "g(t)", "previous": "h(t)"}},
       "initial": {"linear": 0, "cubic": 0, "previous": 0}, "from": "a", "until": "b")j",
       "\"data\": " + job({knots.json("f", "linear"), knots.json("g", "cubic"), knots.json("h", "previous")}),
       fmt::format(R"("table": {{"a": [{}], "b": [{}]}})", fmt::join(from, ","), fmt::join(until, ","))}));
  expect_all_ok(result);
  for (std::size_t i = 0; i < result.size(); ++i) {
    for (const std::string& kind : interpolations) {
      EXPECT_NEAR(result[kind][i], knots.integral(kind, until[i]) - knots.integral(kind, from[i]),
                  GetParam().tolerance)
          << kind << " " << i;
    }
  }
}

INSTANTIATE_TEST_SUITE_P(, DataIntegrals,
                         testing::ValuesIn(std::vector<DataCase>({
                             {"tolerance", R"("tolerance": 1e-12)", Reach::cuda},
                             {"float", R"("precision": "float")", Reach::cuda, 2e-5},
                             {"pairs", R"("precision": "float_float")", Reach::cpu},
                             {"fixed_step", R"("step": 0.7)", Reach::cpu},
                             {"extrapolation", R"("method": "extrapolation")", Reach::reference},
                             {"transformed", R"("method": {"time_transform": "1 + cubic^2"})",
                              Reach::reference},
                         })),
                         ByName());

TEST(Data, AMemberEndsWhereItLeavesTheRange) {
  // x = x0 + v t and s' = f(x) = 1 + x. The members leave, rest on an end, start outside, and end on an end.
  const JobResult result = run_job(R"j({
    "system": {"equations": {"x": "v", "s": "f(x)"}}, "initial": {"x": "x0", "s": "g(a)"}, "until": 2,
    "data": {"f": {"x": [0, 0.3, 1, 2], "y": [1, 1.3, 2, 3]}, "g": {"x": [0, 1], "y": [0, 5]}},
    "table": {"x0": [1, 1,  2, 0, 2, 3,  0, 2,  1],
              "v":  [1, -4, 0, 0, 1, -1, 1, -1, 0],
              "a":  [0, 0,  0, 1, 0, 0,  0, 0,  1.1]},
    "measure": [{"final": "g(x)", "name": "last"}]})j");
  EXPECT_THAT(result.status, ElementsAre("outside_data", "outside_data", "ok", "ok", "outside_data",
                                         "outside_data", "ok", "ok", "outside_data"));
  EXPECT_THAT(result["t"],
              testing::Pointwise(testing::DoubleNear(1e-11), {1., .25, 2., 2., 0., 0., 2., 2., 0.}));
  const std::array sums{2.5, 0.375, 6.0, 7.0, 0.0, 0.0, 4.0, 4.0};
  for (std::size_t i = 0; i < sums.size(); ++i) EXPECT_NEAR(result["s"][i], sums[i], 1e-10) << i;
  EXPECT_TRUE(std::isnan(result["last"][2]));
  EXPECT_EQ(result["last"][3], 0);
}

TEST(Data, AGuardedOrWrappedArgumentStaysInside) {
  SKIP_UNLESS(within(Reach::cpu));
  // A tent of area 1 on [0, 2], with the value 0 at both ends; and steps whose last value holds on their end.
  const JobResult result = run_job(R"j({
    "system": {"equations": {"a": "if(t > 1 and t < 3, f(t - 1), 0)", "b": "f(mod(t, 2))", "c": "h(min(t, 2))",
                             "d": "heaviside(2 - t)*3*f(t)", "e": "f(mod(u, 2))", "u": "w"}},
    "initial": {"a": 0, "b": 0, "c": 0, "d": 0, "e": 0, "u": 0}, "until": 20, "sweep": {"w": [0.7, -1.3]},
    "data": {"f": {"x": [0, 0.3, 2], "y": [0, 1, 0]},
             "h": {"x": [0, 1, 2], "y": [1, 2, 3], "interpolation": "previous"}}})j");
  expect_all_ok(result);
  for (const auto& [name, sum] : {std::pair{"a", 1}, {"b", 10}, {"c", 57}, {"d", 3}, {"e", 10}})
    EXPECT_THAT(result[name], Each(testing::DoubleNear(sum, 1e-10))) << name;
}

TEST(Data, AnOrbitTurnsOnAKnotAndOnTheEnds) {
  SKIP_UNLESS(within(Reach::cpu));
  // x = a cos t, in a table of the force -x.
  const JobResult result = run_job(R"j({
    "system": {"equations": {"x": "v", "v": "force(x)"}}, "initial": {"x": "a", "v": 0}, "until": "T",
    "sweep": {"a": [1, -1, 0.5, 0], "T": [13, -13]}, "measure": [{"min": "force(x)", "name": "least"}],
    "data": {"force": {"x": [-1, -0.5, 0, 0.2, 0.5, 1], "y": [1, 0.5, 0, -0.2, -0.5, -1]}}})j");
  expect_all_ok(result);
  for (std::size_t i = 0; i < result.size(); ++i) {
    EXPECT_NEAR(result["x"][i], result["a"][i] * std::cos(13), 1e-10) << i;
    EXPECT_NEAR(result["least"][i], -std::abs(result["a"][i]), 1e-10) << i;
  }
}

TEST(Data, TangentVectorsCrossTheKnotsOfAPotential) {
  const Knots knots{{-3, -1.7, -1, -0.2, 0.5, 1.2, 3}, {5, 1, 0.7, 0, 0.3, 0.6, 5}};
  const JobResult result = run_job(
      job({R"j("system": {"coordinates": ["x", "y"], "momenta": ["p", "q"],
                      "hamiltonian": "(p^2 + q^2)/2 + U(x) + V(y) + x*y/5"},
           "initial": {"x": "0.1 + e*w0", "y": "0.4 + e*w1", "p": "1.5 + e*w2", "q": "-1 + e*w3"}, "until": 6,
           "measure": ["lyapunov", "energy_error"], "sweep": {"e": [0, 1e-6, -1e-6]})j",
           [] {
             const Model plain = model_of(R"({"system": "henon_heiles", "measure": ["lyapunov"]})");
             const auto w = [&](int i) { return plain.graph[plain.flow.tangents[0][i].initial].value; };
             return fmt::format(R"("parameters": {{"w0": {}, "w1": {}, "w2": {}, "w3": {}}})", w(0), w(1),
                                w(2), w(3));
           }(),
           "\"data\": " + job({knots.json("U", "linear"), knots.json("V", "cubic")})}));
  expect_all_ok(result);
  EXPECT_THAT(result.warnings, IsEmpty());
  EXPECT_LT(result["energy_error"][0], 1e-10);
  double square = 0;
  for (const char* name : {"x", "y", "p", "q"})
    square += std::pow((result[name][1] - result[name][2]) / 2e-6, 2);
  EXPECT_NEAR(result["lyapunov"][0], std::log(square) / 2 / 6, 1e-6);
}

TEST(Data, AnOrbitSlidesOnAKnotOfSteps) {
  // x rises at 2, then at 1, sticks at 1.5 at t = 1, and is let go at t = 3.
  const JobResult result = run_job(R"j({
    "system": {"equations": {"x": "f(x) + 2*(t > 3)"}}, "initial": {"x": 0}, "until": "T",
    "sweep": {"T": [0.75, 2, 4]},
    "data": {"f": {"x": [0, 1, 1.5, 9], "y": [2, 1, -1, 0], "interpolation": "previous"}}})j");
  expect_all_ok(result);
  EXPECT_THAT(result["x"], testing::Pointwise(testing::DoubleNear(1e-11), {1.25, 1.5, 2.5}));
}

TEST(Data, EventsAndStopsReadIt) {
  SKIP_UNLESS(within(Reach::cpu));
  // A ball falls on ground at the height 1 and keeps half of its speed. The table knows speeds from 1 to 3
  // only, and is not asked about those of the flight.
  const JobResult result = run_job(R"j({
    "system": {"equations": {"y": "v", "v": "-2"}}, "initial": {"y": 2, "v": 0}, "until": "T",
    "sweep": {"T": [1.5, 5]}, "stop": {"alarm": "siren(t) > 1"},
    "events": {"bounce": {"surface": "y - ground(t)", "direction": "falling", "set": {"v": "rebound(-v)"}}},
    "data": {"ground": {"x": [0, 0.7, 9], "y": [1, 1, 1]}, "rebound": {"x": [1, 3], "y": [0.5, 1.5]},
             "siren": {"x": [0, 1.8, 1.801, 1.802, 9], "y": [0, 0, 2, 0, 0]}}, "measure": [{"count": "bounce"}]})j");
  EXPECT_THAT(result.status, ElementsAre("ok", "alarm"));
  EXPECT_NEAR(result["y"][0], 1.25, 1e-11);
  EXPECT_NEAR(result["t"][1], 1.8005, 1e-11);
}

TEST(Data, AnEventThatReadsOutsideEndsTheOrbit) {
  const JobResult result = run_job(R"j({
    "system": {"equations": {"y": "v", "v": "-2"}}, "initial": {"y": "y0", "v": 0}, "until": 2.2,
    "sweep": {"y0": [2.25, 4]}, "data": {"rebound": {"x": [1, 3], "y": [0.5, 1.5]}},
    "events": {"bounce": {"surface": "y", "direction": "falling", "set": {"v": "rebound(-v)"}}}})j");
  EXPECT_THAT(result.status, ElementsAre("ok", "outside_data"));
  EXPECT_NEAR(result["v"][0], 0.1, 1e-11);
  EXPECT_NEAR(result["t"][1], 2, 1e-11);
  EXPECT_NEAR(result["v"][1], -4, 1e-11);
}

TEST(Data, AJumpFindsItsPlaceAmongManyKnots) {
  // Each kick moves x far along the table. In all, x covers [0, 1], [3, 4] and [6, 7].
  const Knots knots = Knots::random(on("cuda") ? 300 : 20'000, 4);
  const JobResult result = run_job(
      job({R"j("system": {"equations": {"x": 1, "s": "f(x)"}}, "initial": {"x": 0, "s": 0}, "until": 3,
           "events": {"kick": {"period": 1, "set": {"x": "x + 2"}}})j",
           "\"data\": " + job({knots.json("f", "cubic")})}));
  expect_all_ok(result);
  double sum = 0;
  for (const double x : {0, 3, 6}) sum += knots.integral("cubic", x + 1) - knots.integral("cubic", x);
  EXPECT_NEAR(result["s"][0], sum, 1e-10);
}

TEST(Data, ANarrowRampCostsNoAccuracyAndFewSteps) {
  SKIP_UNLESS(within(Reach::cpu));
  for (const double width : {1e-6, 1e-13, 0x1p-52}) {
    const Knots knots{{0, 1, 1 + width, 1.7, 1.7 + width, 3}, {1, 1, 5, 5, -1, -1}};
    const JobResult result = run_job(job({R"j("system": {"equations": {"s": "(1 + s)*f(t)"}},
      "initial": {"s": 0}, "until": 3, "measure": ["steps"])j",
                                          "\"data\": " + job({knots.json("f", "linear")})}));
    expect_all_ok(result);
    EXPECT_CLOSE(result["s"][0], std::expm1(knots.integral("linear", 3)), 1e-11) << width;
    EXPECT_LT(result["steps"][0], 60) << width;
  }
}

TEST(Data, MinAndMaxSeeBothSidesOfAJump) {
  const JobResult result = run_job(R"j({
    "system": {"equations": {"s": 1}}, "initial": {"s": 0}, "from": "10 - T", "until": "T", "sweep": {"T": [10, 0]},
    "data": {"f": {"x": [0, 5, 5.001, 5.002, 10], "y": [1, 7, -3, 1, 1], "interpolation": "previous"}},
    "measure": [{"max": "f(t) + t", "name": "top"}, {"min": "f(t) + t/10", "name": "bottom"},
                {"max": "mod(t, 3)", "name": "tooth"}]})j");
  expect_all_ok(result);
  for (const auto& [name, value] : {std::pair{"top", 12.001}, {"bottom", -2.4999}, {"tooth", 3.0}})
    EXPECT_THAT(result[name], Each(testing::DoubleNear(value, 1e-11))) << name;
}

TEST(Data, ABodyAtRestInACornerEndsAtOnce) {
  SKIP_UNLESS(within(Reach::cpu));
  const JobResult result = run_job(R"j({
    "system": {"coordinates": ["x"], "momenta": ["p"], "hamiltonian": "p^2/2 + V(x)"}, "max_steps": 500,
    "initial": {"x": "a", "p": 0}, "until": 4, "sweep": {"a": [0, 2, 0.5]},
    "data": {"V": {"x": [-1, 0, 1, 2, 3], "y": [1, 0, 1, 0, 1]}}})j");
  EXPECT_THAT(result.status, ElementsAre("chattering", "chattering", "ok"));
  EXPECT_NEAR(result["x"][2], 0.5, 1e-11);
}

TEST(Data, ItsNumbersAreNotCompiledIn) {
  const auto source = [](std::size_t count, std::uint64_t seed, Device device) {
    const std::string text = job({R"j("system": {"equations": {"x": "v", "v": "-f(x)/(2 + f(3)) - x^3"}},
                                      "initial": {"x": "4 + f(1)", "v": 0}, "until": 1, "measure": ["megno"])j",
                                  "\"data\": " + job({Knots::random(count, seed).json("f", "cubic")})});
    return generate_kernel(model_of(text), device).text;
  };
  for (const Device device : {Device::cpu, Device::cuda})
    EXPECT_EQ(source(5, 1, device), source(900, 2, device));
}

}  // namespace
}  // namespace twinleap::test
