#include "numerics/engines.hpp"
#include "switching/switching.hpp"
#include "twinleap/error.hpp"

namespace twinleap::test {
namespace {

const std::string ball =
    R"j("system": {"equations": {"y": "v", "v": "-2"}}, "initial": {"y": "ground + 1", "v": 0},
    "events": {"bounce": {"surface": "y - ground", "direction": "falling", "set": {"v": "-e*v"}}},
    "measure": [{"count": "bounce"}, {"min": "y"}], "until": "T")j";

/// The first bounce is at t = 1, and the flight after bounce n takes 2 e^n.
void expect_bounces(const JobResult& result) {
  for (std::size_t i = 0; i < result.size(); ++i) {
    const double e = result["e"][i], until = result["T"][i], pile_up = (1 + e) / (1 - e);
    EXPECT_NEAR(result["min_y"][i], result["ground"][i], 1e-10) << i;
    if (until > pile_up) {
      EXPECT_EQ(result.status[i], "chattering") << i;
      EXPECT_NEAR(result["t"][i], pile_up, 1e-4) << i;
      continue;
    }
    double last = 1, count = 1, speed = 2 * e;
    for (; last + speed < until; speed *= e, ++count) last += speed;
    EXPECT_EQ(result.status[i], "ok") << i;
    EXPECT_EQ(result["count_bounce"][i], count) << i;
    EXPECT_NEAR(result["v"][i], speed - 2 * (until - last), 1e-8) << i;
  }
}

std::string balls() {
  return sweep({R"("ground": [0, 1])", draws("e", 0, 0.9, false, many() / 2), draws("T", 1.1, 9)});
}

TEST(Bounces, FollowTheirSeriesUntilTheyPileUp) { expect_bounces(run_job(job({ball, balls()}))); }

TEST(Bounces, DoSoAtAFixedStep) {
  SKIP_UNLESS(within(Reach::cpu));
  expect_bounces(run_job(job({ball, balls(), R"("step": 0.3)"})));
}

TEST(Bounces, HaveTheSameBitsBesideAnyNeighboursAndAfterARestore) {
  const Model model = model_of(job({ball, balls()}));
  const JobResult expected = run_model(model);
  expect_same_bits(run_model(model, backend_under_test(), 2, 5), expected);
  int restores = 0;
  expect_same_bits(run_with_restores(model, engine_factory(backend_under_test()), restores), expected);
}

TEST(Events, AtOneMomentAllHappen) {
  // A ball goes straight into a corner, just as two kicks come.
  const JobResult result =
      run_job(R"j({"system": {"equations": {"x": "u", "y": "w", "u": "0", "w": "0", "n": "0"}},
      "initial": {"x": 0, "y": 0, "u": 0.1, "w": 0.3, "n": 1}, "until": 15,
      "events": {"wall": {"surface": "x - 1", "set": {"u": "-u"}}, "roof": {"surface": "y - 3", "set": {"w": "-w"}},
                 "add": {"period": 10, "set": {"n": "n + 1"}}, "double": {"period": 10, "set": {"n": "2*n"}}},
      "section": {"surface": "x - 1", "direction": "both"}, "trajectory": {"times": [10]}})j");
  EXPECT_NEAR(result["x"][0], 0.5, 1e-12);
  EXPECT_NEAR(result["y"][0], 1.5, 1e-12);
  EXPECT_EQ(result["n"][0], 4);
  EXPECT_THAT(result.records.at("section")["u"], ElementsAre(0.1));
  EXPECT_THAT(result.records.at("trajectory")["n"], ElementsAre(4));
}

TEST(Events, SetEveryVariableFromTheStateBeforeAndMakeAMap) {
  // Arnold's cat map, without its wrapping and shrunk to keep it bounded.
  const JobResult result =
      run_job(R"j({"system": {"equations": {"x": "0", "y": "0"}}, "initial": {"x": 1, "y": 0},
      "events": {"map": {"period": 0.1, "set": {"x": "(2*x + y)/2", "y": "(x + y)/2"}}},
      "transient": 3, "until": 5, "measure": ["lyapunov_spectrum", {"count": "map"}]})j");
  const double golden = (1 + std::sqrt(5.0)) / 2;
  EXPECT_EQ(result["count_map"][0], 20);
  EXPECT_NEAR(result["x"][0] / result["y"][0], golden, 1e-12);
  EXPECT_NEAR(result["lyapunov_1"][0], 10 * std::log(golden * golden / 2), 1e-9);
  EXPECT_NEAR(result["lyapunov_2"][0], 10 * std::log(0.5 / (golden * golden)), 1e-9);
}

TEST(Events, ThatResetASpikeLeaveItsCycleNeutral) {
  SKIP_UNLESS(within(Reach::cpu));
  // The threshold grows with the time, so the saltation matrix needs every term.
  const JobResult result = run_job(R"j({"system": {"equations": {"v": "2 + t - v + 1"}}, "initial": {"v": 0},
      "events": {"spike": {"surface": "v - t - 1", "set": {"v": "t"}}},
      "transient": 0.1, "until": "0.1 + 30*log(2)", "measure": ["lyapunov", {"count": "spike"}]})j");
  EXPECT_EQ(result["count_spike"][0], 30);
  EXPECT_NEAR(result["lyapunov"][0], 0, 1e-10);
}

TEST(Events, StopAtTheNthCrossingThatMeetsTheirCondition) {
  SKIP_UNLESS(within(Reach::cpu));
  const JobResult result =
      run_job(R"j({"system": {"equations": {"x": "v", "v": "-x"}}, "initial": {"x": 0, "v": 1},
      "sweep": {"wait": [0, 7, 30]}, "until": 100, "measure": [{"count": "any"}], "stop": {"many": "count_any >= 6"},
      "events": {"any": {"surface": "x", "direction": "both"},
                 "second": {"surface": "x", "direction": "both", "if": "t > wait and wait != 1", "stop": 2}}})j");
  EXPECT_THAT(result.status, ElementsAre("second", "second", "many"));
  EXPECT_THAT(result["t"], testing::Pointwise(testing::DoubleNear(1e-10), {2 * pi, 4 * pi, 6 * pi}));
}

TEST(Events, ThatWouldLeaveTheNumbersKeepTheLastGoodState) {
  SKIP_UNLESS(within(Reach::reference));
  const JobResult result = run_job(R"j({"system": {"equations": {"x": "0"}}, "initial": {"x": 2}, "until": 10,
      "events": {"square": {"period": 1, "set": {"x": "x^2"}}}})j");
  EXPECT_THAT(result.status, ElementsAre("nonfinite"));
  EXPECT_EQ(result["x"][0], 0x1p512);
}

TEST(Events, AreRefusedWithThePlaceAndTheRemedy) {
  const std::pair<const char*, const char*> faults[] = {
      {R"("events": {"e": {"surface": "x", "set": {"z": 1}}})", "events.e.set.z: unknown variable"},
      {R"("events": {"e": {"surface": "x > 1"}})", "no orbit can cross"},
      {R"("events": {"e": {"surface": "x", "period": 1}})", "events.e"},
      {R"("events": {"e": {"period": 0}})", "must be positive"},
      {R"("events": {"e": {"period": 1, "direction": "both"}})", "only an event by 'surface'"},
      {R"("events": {"e": {"surface": "x", "if": "x"}})", "not a condition"},
      {R"("events": {"e": {"surface": "x", "stop": 0}})", "events.e.stop"},
      {R"("events": {"ok": {"surface": "x", "stop": true}})", "status named 'ok'"},
      {R"("events": {"e": "x"})", "an object such as"},
      {R"("events": {"bounce": {"surface": "x"}}, "measure": [{"count": "bonce"}])", "did you mean 'bounce'"},
      {R"("measure": [{"count": "e"}])", "has no events"},
      {R"("measure": ["count"])", "needs an event"}};
  for (const auto& fault : faults) {
    const std::string text =
        job({R"("system": {"equations": {"x": "1"}}, "initial": {"x": 0}, "until": 1)", fault.first});
    EXPECT_THAT([&] { model_of(text); }, testing::ThrowsMessage<InputError>(HasSubstr(fault.second)));
  }
}

}  // namespace
}  // namespace twinleap::test
