// With no method named, members go over to the Rosenbrock stepper and back.
#include "codegen/kernel_source.hpp"
#include "driver/run_summary.hpp"
#include "driver/summary_builder.hpp"
#include "model/stiffness.hpp"
#include "stiff/stiff.hpp"
#include "twinleap/twinleap.hpp"

namespace twinleap::test {
namespace {

/// y follows sin t, and z is the integral of its positive part.
std::string watched_sines(const std::string& rates_of_decay) {
  return job({R"j(
    "system": {"equations": {"y": "-k*(y - sin(t)) + cos(t)", "z": "if(y > 0, y, 0)"}},
    "initial": {"y": 0, "z": 0}, "until": "4*pi + 0.25", "tolerance": 1e-8,
    "events": {"up": {"surface": "y - 0.5"}},
    "measure": [{"count": "up"}, {"max": "y"}, {"mean": "y^2", "name": "square"}, "steps"],
    "trajectory": {"count": 40})j",
              sweep({rates_of_decay})});
}

TEST(GoingOver, KeepsMeasuresEventsSwitchesAndRecordings) {
  const JobResult result = run_job(watched_sines(draws("k", 0.1, 1e9, true, many())));
  expect_all_ok(result);
  constexpr double end = 4 * pi + 0.25;
  for (std::size_t i = 0; i < result.size(); ++i) {
    const double k = result["k"][i];
    SCOPED_TRACE(k);
    EXPECT_NEAR(result["y"][i], std::sin(end), 1e-7);
    EXPECT_NEAR(result["z"][i], 5 - std::cos(end), 1e-6);
    EXPECT_NEAR(result["max_y"][i], 1, 1e-7);
    EXPECT_NEAR(result["square"][i], 0.5 - std::sin(2 * end) / (4 * end), 1e-7);
    EXPECT_EQ(result["count_up"][i], 2);
    EXPECT_LT(result["steps"][i], 4000);
    if (k < 100 || k > 1e4) {
      EXPECT_EQ(went_over(result, i), k > 1e4);
    }
  }
  const Table& points = result.records.at("trajectory");
  ASSERT_EQ(points.size(), 40 * result.size());
  for (std::size_t i = 0; i < points.size(); ++i)
    EXPECT_NEAR(points["y"][i], std::sin(points["t"][i]), 1e-7) << i;
}

// Alone, the easy members never meet the second kernel. A new engine gets the stiff ones in its first.
TEST(GoingOver, DependsOnTheMemberAlone) {
  const std::vector<double> rates{1, 1e7, 3, 2e3, 1e5, 20, 4e8, 0.3, 5e3, 1e6, 7};
  const auto model_with = [](const std::vector<double>& k) {
    return model_of(watched_sines("\"k\": " + list(k)));
  };
  const Model model = model_with(rates);
  const JobResult together = run_model(model);
  expect_same_bits(run_model(model, backend_under_test(), 2, 3), together);
  for (const std::size_t i : {0, 1, 3, 5}) {
    // The same count of members, so that the same kernels serve.
    expect_same_row(run_model(model_with(std::vector(rates.size(), rates[i]))), 0, together, i);
  }

  const EngineFactory factory = engine_factory(backend_under_test());
  std::unique_ptr<Engine> engine = factory(model);
  ResultBuilder builder(model);
  const std::size_t count = engine->start(0, rates.size());
  int moves = 0;
  for (int slice = 1, next_move = 1;; ++slice) {
    const Advance advance = engine->advance(std::chrono::seconds(0));
    builder.add(advance);
    if (advance.live == 0) break;
    if (slice < next_move) continue;
    next_move = 2 * slice + 1;
    const std::vector<std::byte> saved = engine->save(0, count);
    engine = factory(model);
    engine->restore({0, count}, saved);
    ++moves;
  }
  builder.add(engine->finish().get());
  EXPECT_GE(moves, 2);
  expect_same_bits(builder.result(), together);
}

// The decay is quick only at first. At this tolerance the Rosenbrock method then needs several times the
// steps.
TEST(GoingOver, ComesBackWhenThatPays) {
  SKIP_UNLESS(within(Reach::reference));
  const std::string fading = R"j(
    "system": {"equations": {"y": "-1e7*exp(-20*t)*(y - sin(t)) + cos(t)"}}, "initial": {"y": 0},
    "until": 500, "measure": ["steps"])j";
  const JobResult chosen = run_job(job({fading})), named = run_job(job({fading, rosenbrock}));
  EXPECT_TRUE(went_over(chosen, 0));
  EXPECT_NEAR(chosen["y"][0], std::sin(500), 1e-10);
  EXPECT_LT(chosen["steps"][0], named["steps"][0] / 3);
}

// The rest point loses its stability at t = 40,000, to a cycle of the radius sqrt(a).
TEST(GoingOver, LetsAnOscillationGrow) {
  SKIP_UNLESS(within(Reach::cpu));
  const JobResult result = run_job(R"j({
    "system": {"define": {"a": "t/40000 - 1", "u": "x - 1 - t/40000", "gain": "a - u^2 - y^2"},
               "equations": {"x": "gain*u - y", "y": "gain*y + u"}},
    "initial": {"x": 1.5, "y": 0}, "until": 44000, "tolerance": 1e-6,
    "measure": [{"final": "sqrt(u^2 + y^2)", "name": "radius"}]})j");
  EXPECT_TRUE(went_over(result, 0));
  EXPECT_NEAR(result["radius"][0], std::sqrt(0.1), 1e-3);
}

// The orbit ends on a circle of radius^2 = 0.7, if its steps resolve the turning.
TEST(GoingOver, WarnsWhereItCannotSeeAnOscillationGrow) {
  SKIP_UNLESS(on("reference"));
  const auto run_with = [](const std::string& more) {
    return run(Job::from_text(R"j({
      "system": {"define": {"gain": "(t - 300)/1000 - x^2 - y^2"},
                 "equations": {"x": "1e-3 + gain*x - y", "y": "x + gain*y", "a": "-1e5*(a - 1 - x)",
                               "b": "a - b", "c": "b - c", "d": "c - d"}},
      "initial": {"x": 1, "y": 0, "a": 0, "b": 0, "c": 0, "d": 0}, "until": 1000, "tolerance": 1e-6,
      "measure": [{"final": "x^2 + y^2", "name": "square"}])j" +
                              more + "}"),
               {.backend = Backend::reference});
  };
  EXPECT_THAT(run_with("").summary.warnings, testing::Contains(testing::HasSubstr("`max_step`")));
  const Result resolved = run_with(R"(, "max_step": 1)");
  EXPECT_THAT(resolved.summary.warnings, testing::IsEmpty());
  EXPECT_NEAR(resolved["square"].front(), 0.7, 0.01);
}

TEST(GoingOver, RunsBackwardsAndUnderATimeTransformation) {
  SKIP_UNLESS(within(Reach::reference));
  const JobResult result = run_job(job({drawn_to_a_sine, R"j(
    "parameters": {"k": -1e7}, "until": -10, "tolerance": 1e-9, "method": {"time_transform": "1 + y^2"})j"}));
  expect_all_ok(result);
  EXPECT_TRUE(went_over(result, 0));
  EXPECT_NEAR(result["y"][0], std::sin(-10), 1e-8);
}

TEST(GoingOver, IsCountedInTheSummary) {
  const Model model = model_of(watched_sines(R"("k": [1, 1e6, 2, 1e8, 1e7])"));
  const std::unique_ptr<Engine> engine = engine_factory(backend_under_test())(model);
  engine->start(0, 5);
  while (engine->advance(std::chrono::seconds(1)).live > 0) {
  }
  SummaryBuilder builder(model);
  builder.add(engine->finish().get());
  const Options options;
  Notices notices(options);
  EXPECT_THAT(to_string(RunSummary{builder.conclude(notices), 0, builder.stiff_members()}),
              HasSubstr("stiff members       3 went over"));
}

TEST(OrdinaryJobs, StayWithTheExplicitStepper) {
  SKIP_UNLESS(within(Reach::reference));
  const std::string lorenz = R"j(
    "system": {"equations": {"x": "10*(y - x)", "y": "x*(r - z) - y", "z": "x*y - 8/3*z"}},
    "initial": {"x": 1e-8, "y": 0, "z": 0}, "sweep": {"r": [28, 160]}, "until": 150)j";
  const std::string kepler_with_drag = R"j(
    "system": {"define": {"pull": "(x^2 + y^2)^-1.5"},
               "equations": {"x": "u", "y": "v", "u": "-pull*x - 1e-5*u", "v": "-pull*y - 1e-5*v"}},
    "initial": {"x": 1, "y": 0, "u": 0, "v": 0.3}, "until": 300)j";
  const std::string dry_friction = R"j(
    "system": {"equations": {"x": "v", "v": "-x - 0.1*v - 0.4*sign(v) + cos(0.7*t)"}},
    "initial": {"x": 1, "v": 0}, "until": 1500)j";
  const std::string forced = std::string(van_der_pol) + R"(, "until": 800)";
  for (const std::string& system : {lorenz, kepler_with_drag, dry_friction, forced}) {
    for (const char* tolerance : {R"("tolerance": 1e-3)", R"("tolerance": 1e-7)"}) {
      const Model model = model_of(job({system, tolerance}));
      ASSERT_TRUE(watches_stiffness(model));
      const JobResult result = run_model(model);
      expect_all_ok(result);
      EXPECT_THAT(result.roughness, Each(testing::Ne(kernels::went_stiff))) << system << tolerance;
    }
  }
}

TEST(OrdinaryJobs, CompileNoMoreThanTheyNeed) {
  const auto source_of = [](const std::string& text) {
    return generate_kernel(model_of(text), Device::cpu).text;
  };
  const std::string until = R"("until": 1)";
  EXPECT_THAT(source_of(job({van_der_pol, until})),
              testing::AllOf(HasSubstr("void linearised"), testing::Not(HasSubstr("Rosenbrock"))));
  for (const std::string& text : {job({geodesic, until}), job({van_der_pol, until, R"("step": 0.1)"}),
                                  job({van_der_pol, until, R"("method": "verner9")"})})
    EXPECT_THAT(source_of(text), testing::Not(HasSubstr("void linearised"))) << text;
}

}  // namespace
}  // namespace twinleap::test
