#include "check/check.hpp"

#include <gmock/gmock.h>

#include "check/sample.hpp"
#include "numerics/engines.hpp"
#include "numerics/jobs.hpp"

namespace twinleap::test {
namespace {

using testing::HasSubstr;

const std::string regular_orbits =
    job({geodesic, R"("step": "P/50", "until": "2*P", "measure": ["energy_error"],
    "trajectory": {"count": 9}, "sweep": {"e": {"from": 0, "to": 0.6, "count": 1000}})"});

std::string chaotic_orbits(const std::string& settings) {
  return job({R"j("system": {"equations": {"x": "10*(y - x)", "y": "x*(28 - z) - y", "z": "x*y - 8/3*z"}},
      "sweep": {"x0": [1, 2, 3]}, "initial": {"x": "x0", "y": 1, "z": 20}, "until": 60)j",
              settings});
}

CheckReport check_job(const std::string& text, const EngineFactory& factory) {
  return check_engine(model_of(text), factory, {.members = 16, .threads = 1});
}

/// An engine that solves a slightly different problem.
EngineFactory altering(const std::function<void(Model&)>& alter) {
  return [=](Model model) {
    alter(model);
    return std::make_unique<WrappedEngine>(std::move(model));
  };
}

EngineFactory with_a_rate_off_by(double error) {
  return altering([=](Model& model) {
    Expr& rate = model.flow.state[1].rate;
    rate = model.graph.multiply(rate, model.graph.constant(1 + error));
  });
}

/// Sound, with other rounding.
EngineFactory with_other_sums() {
  return altering([](Model& model) { model.method.compensated = !model.method.compensated; });
}

class SpoilingEngine : public WrappedEngine {
 public:
  SpoilingEngine(const Model& model, std::function<void(Rows&)> spoil)
      : WrappedEngine(model), spoil_(std::move(spoil)) {}

  std::future<Rows> finish() override {
    Rows rows = WrappedEngine::finish().get();
    spoil_(rows);
    return std::async(std::launch::deferred, [rows] { return rows; });
  }

 private:
  std::function<void(Rows&)> spoil_;
};

EngineFactory spoiling(const std::function<void(Rows&)>& spoil) {
  return [=](const Model& model) { return std::make_unique<SpoilingEngine>(model, spoil); };
}

class Check : public testing::Test {
 protected:
  void SetUp() override { SKIP_UNLESS(on("reference")); }

  static CheckDifference fault_in(const CheckReport& report) {
    EXPECT_FALSE(report.passed()) << report.text();
    EXPECT_THAT(report.text(), HasSubstr("FAILED"));
    return report.comparisons.back().fault.value_or(CheckDifference{});
  }
};

TEST_F(Check, SamplesFromTheFirstMemberToTheLast) {
  for (const std::uint64_t size : {1ULL, 2ULL, 31ULL, 32ULL, 33ULL, 4096ULL, 1ULL << 62}) {
    for (const std::size_t wanted : {2, 7, 18, 32}) {
      const check_detail::Members members = check_detail::spread_sample(size, wanted);
      ASSERT_EQ(members.size(), std::min<std::uint64_t>(size, wanted));
      EXPECT_EQ(members.front(), 0);
      EXPECT_EQ(members.back(), size - 1);
      EXPECT_EQ(std::adjacent_find(members.begin(), members.end(), std::greater_equal<>()), members.end());
    }
  }
}

TEST_F(Check, AcceptsOtherRoundingOnRegularOrbits) {
  const CheckReport report = check_job(regular_orbits, with_other_sums());
  EXPECT_TRUE(report.passed()) << report.text();
  EXPECT_EQ(report.comparisons[0].sensitive, 0);
  EXPECT_GT(report.comparisons[0].largest.size, 0);
  EXPECT_LT(report.comparisons[0].largest.size, 1e-12);
}

TEST_F(Check, FindsASmallFaultOnRegularOrbits) {
  EXPECT_LT(fault_in(check_job(regular_orbits, with_a_rate_off_by(1e-11))).size, 1e-9);
}

TEST_F(Check, NamesTheMemberAndTheColumn) {
  const auto in_the_last_member = [](double change) {
    return spoiling([=](Rows& rows) {
      if (rows.first_member + rows.size() == 1000) rows.column(3).back() += change;
    });
  };
  for (const double change : {1e-8, double{NAN}}) {
    const CheckReport report = check_job(regular_orbits, in_the_last_member(change));
    EXPECT_EQ(fault_in(report).member, 999);
    EXPECT_THAT(report.text(), HasSubstr("in 'phi' of member 999"));
  }
}

TEST_F(Check, FindsAWrongStatusOrRecording) {
  const EngineFactory wrong_status = spoiling([](Rows& rows) { rows.status[0] = kernels::diverged; });
  EXPECT_EQ(fault_in(check_job(regular_orbits, wrong_status)).got, "diverged");
  const EngineFactory wrong_column =
      altering([](Model& model) { model.recordings[0].columns[1].formula = model.time; });
  EXPECT_EQ(fault_in(check_job(regular_orbits, wrong_column)).column, "mean r of trajectory");
}

TEST_F(Check, TellsChaosFromAFault) {
  for (const char* settings : {R"("step": 0.025)", R"("tolerance": 1e-8)"}) {
    SCOPED_TRACE(settings);
    const CheckReport sound = check_job(chaotic_orbits(settings), with_other_sums());
    EXPECT_TRUE(sound.passed()) << sound.text();
    ASSERT_EQ(sound.comparisons.size(), 2);
    EXPECT_GT(sound.comparisons[0].largest.size, 0.01);
    EXPECT_EQ(sound.comparisons[0].sensitive, 3);
    EXPECT_EQ(sound.comparisons[1].sensitive, 0);
  }
  const CheckReport faulty = check_job(chaotic_orbits(R"("step": 0.025)"), with_a_rate_off_by(1e-11));
  EXPECT_LT(fault_in(faulty).size, 1e-8);
  EXPECT_LT(faulty.comparisons.back().span_fraction, 0.1);
  EXPECT_LT(fault_in(check_job(chaotic_orbits(R"("tolerance": 1e-8)"), with_a_rate_off_by(1e-6))).size, 1e-3);
}

TEST_F(Check, ChaosDoesNotExcuseANaN) {
  const EngineFactory with_a_nan = spoiling([](Rows& rows) { rows.column(1)[0] = NAN; });
  EXPECT_EQ(fault_in(check_job(chaotic_orbits(R"("step": 0.04)"), with_a_nan)).column, "x");
}

TEST_F(Check, FindsAFaultInSmallUnits) {
  const std::string nucleus = R"j({"system": {"equations": {"x": "1e-14*v", "v": "-x*1e14*1e-40"}},
      "initial": {"x": 1e-14, "v": 0}, "until": 1e21, "step": 2e19})j";
  EXPECT_TRUE(check_job(nucleus, with_other_sums()).passed());
  EXPECT_LT(fault_in(check_job(nucleus, with_a_rate_off_by(1e-9))).size, 1e-7);
}

TEST_F(Check, FindsAnOptimisedRateWithAPoleOnTheOrbit) {
  const auto gate = [](const std::string& formula) {
    return model_of(R"j({"system": {"equations": {"V": "-55 - V", "n": ")j" + formula +
                    R"j("}}, "initial": {"V": -65, "n": 0}, "until": 30})j");
  };
  const Model model = gate("0.01*(V + 55)/expm1((V + 55)/10)");
  CheckOptions options{.threads = 1};
  EXPECT_TRUE(check_engine(model, with_other_sums(), options).passed());
  options.optimise = [&](const Model&) { return optimise_flow(gate("(0.01*V + 0.55)/expm1(0.1*V + 5.5)")); };
  const CheckReport report = check_engine(model, with_other_sums(), options);
  EXPECT_FALSE(report.passed());
  EXPECT_THAT(report.text(), testing::AllOf(HasSubstr("that of 'n' errs"), HasSubstr("FAILED")));
}

TEST_F(Check, DoesNotPassWhatItCouldNotTell) {
  const auto with_rate = [](const std::string& rate, const std::string& more) {
    return check_job(R"j({"system": {"equations": {"x": ")j" + rate +
                         R"j("}}, "sweep": {"x0": [0.3, 0.4]}, "initial": {"x": "x0"}, "until": 200, )j" +
                         more + "}",
                     with_other_sums());
  };
  // No member starts; steps so long that they are a chaotic map; a constant that float cannot hold.
  for (const CheckReport& report :
       {with_rate("sqrt(-x)", R"("step": 1)"),
        with_rate("sin(1e4*x)", R"("step": 1, "method": {"divergence_limit": 1e9})"),
        with_rate("(x*1e60)*1e-70", R"("step": 1, "precision": "float")")}) {
    EXPECT_FALSE(report.passed());
    EXPECT_THAT(report.text(), testing::AllOf(HasSubstr("INCONCLUSIVE"), testing::Not(HasSubstr("passed"))));
  }
}

TEST_F(Check, CanBeAbandoned) {
  const CheckOptions options{.poll = [] { throw std::domain_error("enough"); }};
  EXPECT_THROW(check_engine(model_of(chaotic_orbits(R"("step": 1e-9)")), with_other_sums(), options),
               std::domain_error);
}

TEST(CheckOfKernels, PassesOnChaosInFloat) {
  SKIP_UNLESS(!on("reference"));
  const CheckReport report = check_job(chaotic_orbits(R"("step": 0.04, "precision": "float")"),
                                       engine_factory(backend_under_test()));
  EXPECT_TRUE(report.passed()) << report.text();
  ASSERT_EQ(report.comparisons.size(), 2);
  EXPECT_EQ(report.comparisons[0].sensitive, 3);
  EXPECT_LT(report.comparisons[1].largest.size, 1e-4);
}

TEST_F(Check, ComparesDiffusionAsTheDifferenceWhoseLogarithmItIs) {
  const std::string text = R"j({"system": {"equations": {"q": 1}}, "initial": {"q": 0}, "until": 10,
      "measure": [{"diffusion": "q"}]})j";
  const auto with_diffusion = [&](double value) {
    const std::size_t column = RowLayout(model_of(text)).first_measure;
    return check_job(text, spoiling([=](Rows& rows) { rows.column(column)[0] = value; }));
  };
  EXPECT_TRUE(with_diffusion(-13).passed());
  EXPECT_EQ(fault_in(with_diffusion(-6)).column, "diffusion_q");
}

}  // namespace
}  // namespace twinleap::test
