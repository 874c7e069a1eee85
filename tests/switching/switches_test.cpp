#include "switching/switching.hpp"

namespace twinleap::test {
namespace {

/// x'' = -sign(x) from rest at a is made of parabolas.
double relay_x(double a, double t) {
  const double quarter = std::sqrt(2 * a), phase = std::remainder(t, 4 * quarter);
  const double from_far_side = 2 * quarter - std::abs(phase);
  return std::abs(phase) <= quarter ? a - phase * phase / 2 : from_far_side * from_far_side / 2 - a;
}

struct RelayCase {
  std::string name, settings;
  Reach reach;
  double tolerance = 1e-9;
};

class Relay : public TestWithinReach<RelayCase> {};

TEST_P(Relay, FollowsItsParabolasForwardsAndBackwards) {
  const JobResult result =
      run_job(job({GetParam().settings, R"j("initial": {"x": "a", "v": 0}, "until": "T")j",
                   sweep({draws("a", 0.1, 3, false, many()), draws("T", -30, 30)})}));
  expect_all_ok(result);
  for (std::size_t i = 0; i < result.size(); ++i)
    EXPECT_NEAR(result["x"][i], relay_x(result["a"][i], result["T"][i]), GetParam().tolerance) << i;
}

const std::string relay = R"j("system": {"equations": {"x": "v", "v": "-sign(x)"}})j";

INSTANTIATE_TEST_SUITE_P(
    , Relay,
    testing::ValuesIn(std::vector<RelayCase>({
        {"tolerance", relay, Reach::reference},
        {"transformed", relay + R"j(, "method": {"time_transform": "1 + x^2"})j", Reach::cpu},
        {"float", relay + R"(, "precision": "float")", Reach::reference, 1e-3},
        {"midpoint", relay + R"(, "step": 0.37, "method": "implicit_midpoint")", Reach::reference},
        {"one_copy",
         R"j("system": {"coordinates": ["x"], "momenta": ["v"], "hamiltonian": "v^2/2 + abs(x)"}, "step": 0.37)j",
         Reach::cuda},
    })),
    ByName());

TEST(Switches, LeaveASchemeItsOrder) {
  SKIP_UNLESS(within(Reach::cpu));
  // A spring that is four times as stiff on one side, and is preloaded there: the force jumps at x = 0.
  const double period = pi + std::atan(2.0);
  for (const auto& [scheme, order] : {std::pair{"yoshida4", 4}, {"blanes_moan6", 6}}) {
    const JobResult result = run_job(fmt::format(
        R"j({{"system": {{"equations": {{"x": "v", "v": "if(x > 0, -x, 1 - 4*x)"}}}}, "initial": {{"x": 0, "v": 1}},
             "method": "{}", "sweep": {{"n": [23, 46]}}, "step": "7/n", "until": 7}})j",
        scheme));
    const double exact = std::sin(7 - period);
    const double measured = std::log2(std::abs((result["x"][0] - exact) / (result["x"][1] - exact)));
    EXPECT_NEAR(measured, order, 0.6) << scheme;
  }
}

TEST(Switches, OfEveryKindIntegrateToTheirClosedForms) {
  const JobResult result = run_job(job({R"j("system": {"equations": {
      "a": "floor(t)", "b": "ceil(t) + trunc(t)", "c": "round(t)", "d": "mod(t, 1)", "e": "clamp(t, -1, 0.5)",
      "f": "abs(t) + heaviside(t)", "g": "if(t > 0 and not t >= 0.25, 4, 0)"}},
      "initial": {"a": 0, "b": 0, "c": 0, "d": 0, "e": 0, "f": 0, "g": 0},
      "sweep": {"sense": [1, -1]}, "from": "0.625 - 2.625*sense", "until": "0.625 + 2.625*sense")j"}));
  expect_all_ok(result);
  // From -2 to 3.25, and back.
  const std::map<std::string, double> integrals{
      {"a", 0.75}, {"b", 6 + 2.75}, {"c", 3.25}, {"d", 2.5 + 1.0 / 32}, {"e", 0}, {"f", 10.53125}, {"g", 1}};
  for (const auto& [name, integral] : integrals) {
    EXPECT_NEAR(result[name][0], integral, 1e-12) << name;
    EXPECT_NEAR(result[name][1], -integral, 1e-12) << name;
  }
}

// x = sin(t) is above 1/2 for a third of each period, and above 0 for half of it.
TEST(Switches, SeeAnArgumentThatComesToRestOnThem) {
  const JobResult result = run_job(R"j({"system": {"equations": {
      "x": "v", "v": "-x", "full": "min(2*x, 1) >= 1", "over": "min(2*x, 1) > 1", "on": "x*(x > 0) > 0",
      "signed": "sign(max(x, 0))", "stairs": "floor(min(t, 10))", "levels": "ceil(clamp(t - 3, 0, 2))"}},
      "initial": {"x": 0, "v": 1, "full": 0, "over": 0, "on": 0, "signed": 0, "stairs": 0, "levels": 0},
      "sweep": {"turns": [2, 7]}, "until": "2*pi*turns", "measure": [{"mean": "clamp(x, -0.5, 2) <= -0.5", "name": "low"}]})j");
  expect_all_ok(result);
  for (std::size_t i = 0; i < result.size(); ++i) {
    const double time = result["t"][i];
    const std::map<std::string, double> exact{{"full", time / 3},
                                              {"over", 0},
                                              {"on", time / 2},
                                              {"signed", time / 2},
                                              {"stairs", 45 + 10 * (time - 10)},
                                              {"levels", 1 + 2 * (time - 4)},
                                              {"low", 1.0 / 3}};
    for (const auto& [name, value] : exact) EXPECT_CLOSE(result[name][i], value, 1e-10) << name << " " << i;
  }
}

TEST(Switches, MayGuardAFormulaThatIsUndefinedBeyondThem) {
  SKIP_UNLESS(within(Reach::cpu));
  const JobResult result = run_job(R"j({"system": {"equations": {
      "x": "-1", "s": "if(x > 0, sqrt(x), 0)", "born": "sqrt(max(t - 5, 0))/1000", "h": "-sqrt(max(h, 0))",
      "y": "v", "v": "1000*max(0, -y)^1.5"}},
      "initial": {"x": 1, "s": 0, "born": 0, "h": 4, "y": 1, "v": -1}, "until": 9})j");
  expect_all_ok(result);
  EXPECT_NEAR(result["s"][0], 2.0 / 3, 1e-10);
  EXPECT_NEAR(result["born"][0], 16.0 / 3000, 1e-13);
  EXPECT_NEAR(result["h"][0], 0, 1e-12);
  EXPECT_NEAR(result["v"][0], 1, 1e-9);
}

TEST(Switches, GiveTangentVectorsTheSaltationMatrix) {
  // On the limit cycle, one exponent is 0 and the other is half the damping.
  const JobResult result = run_job(R"j({"system": {"equations": {"x": "v", "v": "-x - 0.2*v + 0.1*sign(v)"}},
      "initial": {"x": 0, "v": 1}, "transient": 200, "until": "200 + 20*pi/sqrt(0.99)", "tolerance": 1e-10,
      "measure": ["lyapunov_spectrum"]})j");
  EXPECT_NEAR(result["lyapunov_1"][0], 0, 1e-7);
  EXPECT_NEAR(result["lyapunov_2"][0], -0.1, 1e-7);
}

TEST(Switches, MayBeWrittenAsAQuotient) {
  SKIP_UNLESS(within(Reach::reference));
  const std::string system = R"j("system": {"equations": {"x": "v", "v": "-x - 0.2*v + push*v/abs(v)"}},
      "sweep": {"push": [0.1, -0.3]}, "initial": {"x": 0, "v": 1}, "transient": 200, "until": "200 + 20*pi/sqrt(0.99)")j";
  const JobResult result = run_job(job({system, R"("measure": ["lyapunov"])"}));
  expect_all_ok(result);
  EXPECT_NEAR(result["lyapunov"][0], 0, 1e-7);
  EXPECT_NEAR(result["v"][1], 0, 1e-12);
}

TEST(Switches, ThatAreCrossedAtOnceEachTurnTheTangentVectors) {
  SKIP_UNLESS(within(Reach::reference));
  const JobResult result = run_job(R"j({"system": {"equations": {
      "x": "v", "v": "-x - 0.2*v + 0.1*sign(v)", "y": "w", "w": "-y - 0.2*w + 0.1*sign(w)"}},
      "initial": {"x": 0, "v": 1, "y": 0, "w": 1}, "transient": 200, "until": "200 + 20*pi/sqrt(0.99)",
      "measure": ["lyapunov_spectrum"]})j");
  EXPECT_NEAR(result["lyapunov_2"][0], 0, 1e-7);
  EXPECT_NEAR(result["lyapunov_3"][0], -0.1, 1e-7);
}

/// Where a block on a spring comes to rest: each half swing is about a centre that friction has shifted.
double resting_place(double x, double friction) {
  while (std::abs(x) > friction) x = std::copysign(2 * friction, x) - x;
  return x;
}

TEST(Sliding, BlocksStickWhereTheirSwingsEndAndThenCostNothing) {
  const JobResult result = run_job(job({R"j(
      "system": {"equations": {"x": "v", "v": "-x - mu*sign(v)", "y": "w", "w": "-y - if(w > 0, 0.3, -0.3)"}},
      "initial": {"x": "a", "v": 0, "y": 1, "w": 0}, "until": 1e6, "measure": ["steps"])j",
                                        sweep({draws("a", -3, 3, false, many()), draws("mu", 0.2, 1)})}));
  expect_all_ok(result);
  for (std::size_t i = 0; i < result.size(); ++i) {
    EXPECT_NEAR(result["x"][i], resting_place(result["a"][i], result["mu"][i]), 1e-10) << i;
    EXPECT_NEAR(result["y"][i], -0.2, 1e-10) << i;
    EXPECT_LT(result["steps"][i], 150) << i;
  }
}

TEST(Sliding, EndsWhenOneSideLetsGo) {
  SKIP_UNLESS(within(Reach::cpu));
  // A block under a growing force, one under a push that a long step could miss, an orbit that slides along a
  // circle, and one that sticks at a step of a staircase.
  const JobResult result = run_job(R"j({"system": {"equations": {
      "v": "t/10 - sign(v)/2", "x": "w", "w": "2*(t > 5)*(t < 5.01) - sign(w)",
      "a": "-b - a*sign(a^2 + b^2 - 1)", "b": "a - b*sign(a^2 + b^2 - 1)", "n": "2.5 - floor(n)"}},
      "initial": {"v": 0, "x": 0, "w": 0, "a": 2, "b": 0, "n": 0}, "until": 9})j");
  expect_all_ok(result);
  EXPECT_NEAR(result["v"][0], 0.8, 1e-11);
  EXPECT_NEAR(result["x"][0], 1e-4, 1e-13);
  EXPECT_NEAR(result["a"][0], std::cos(9), 1e-10);
  EXPECT_NEAR(result["b"][0], std::sin(9), 1e-10);
  EXPECT_NEAR(result["n"][0], 3, 1e-11);
}

TEST(Sliding, TakesADimensionFromTheTangentVectors) {
  SKIP_UNLESS(within(Reach::reference));
  const JobResult result = run_job(R"j({"system": {"equations": {"x": "-sign(x)", "y": "-y/2"}},
      "initial": {"x": 1, "y": 1}, "until": 2000, "measure": ["lyapunov_spectrum"]})j");
  expect_all_ok(result);
  EXPECT_NEAR(result["lyapunov_1"][0], -0.5, 0.005);
  EXPECT_EQ(result["lyapunov_2"][0], -HUGE_VAL);
}

TEST(Sliding, OnTwoSurfacesThatInteractIsChattering) {
  SKIP_UNLESS(within(Reach::reference));
  const JobResult result = run_job(R"j({"system": {"equations": {
      "x": "-sign(x) + sign(y)/10", "y": "-sign(y) + sign(x)/10"}}, "initial": {"x": 0.9, "y": 1.89}, "until": 9})j");
  EXPECT_THAT(result.status, ElementsAre("chattering"));
  EXPECT_NEAR(result["t"][0], 2, 1e-10);
}

TEST(Switches, WarnWhereTheyCannotBeHonoured) {
  const auto warnings_of = [](const std::string& hamiltonian, const std::string& more = "") {
    return model_of(
               job({R"("system": {"coordinates": ["x"], "hamiltonian": "p_x^2/2 + )" + hamiltonian + "\"}",
                    R"("initial": {"x": 0, "p_x": 1}, "until": 1)", more}))
        .warnings;
  };
  EXPECT_THAT(warnings_of("5*(x > 1)"), ElementsAre(HasSubstr("'events'")));
  EXPECT_THAT(warnings_of("floor(x)"), ElementsAre(HasSubstr("H jumps")));
  for (const char* continuous : {"if(x > 1, (x - 1)^2, 0)", "abs(x)", "x*(t > 1)", "abs(mod(x, 2) - 1)"})
    EXPECT_THAT(warnings_of(continuous), IsEmpty()) << continuous;
  EXPECT_THAT(warnings_of("abs(x)", R"("step": 0.1, "method": "pihajoki_geodesic")"),
              ElementsAre(HasSubstr("loses its order")));
}

}  // namespace
}  // namespace twinleap::test
