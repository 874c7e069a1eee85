#include "driver/summary_builder.hpp"

#include <cmath>

#include "fixtures.hpp"

namespace twinleap::test {
namespace {

struct TalliedRow {
  int status = kernels::ok;
  double p = 0, energy_error = 0, error = 0, roughness = 0;
};

Summary tallied(const std::vector<TalliedRow>& given, const std::string& keys = R"("step": 0.1)",
                const std::string& potential = "q^2") {
  const Model model =
      read_job({R"({"system": {"coordinates": ["q"], "momenta": ["p"], "hamiltonian": "p^2 + )" + potential +
                R"("}, "initial": {"q": 0, "p": 1}, "until": 1,
                                "measure": ["energy_error", "error"], "stop": {"out": "q > 2"}, )" +
                keys + "}"});
  SummaryBuilder summary_builder(model);
  for (const TalliedRow& row : given)
    summary_builder.add(Rows{0, {row.status}, {1, 0, row.p, row.energy_error, row.error, row.roughness}});
  const Options options;
  Notices notices(options);
  return summary_builder.conclude(notices);
}

TEST(Summaries, CountsStatusesAndLeavesFailuresOutOfTheEnergyError) {
  const Summary summary =
      tallied({{.energy_error = 1e-9}, {.energy_error = NAN}, {kernels::nonfinite, 0, 5}});
  EXPECT_EQ(summary.members, 3U);
  EXPECT_EQ(summary.worst_energy_error, 1e-9);
  EXPECT_THAT(summary.warnings, IsEmpty());
  ASSERT_EQ(summary.statuses.size(), 2U);
  EXPECT_EQ(summary.statuses[0].count, 2U);
  EXPECT_THAT(summary.statuses[1].advice, Not(IsEmpty()));
  EXPECT_THAT(to_string(summary), AllOf(HasSubstr("1: " + summary.statuses[1].advice), HasSubstr("1.00e-09"),
                                        Not(HasSubstr("\ntime"))));
}

TEST(Summaries, EachSignOfTroubleGetsAWarningWithARemedy) {
  const auto says = [](const char* sign) {
    return ElementsAre(AllOf(HasSubstr(sign), HasSubstr("smaller `step`")));
  };
  EXPECT_THAT(tallied({{kernels::diverged}}).warnings, says("1 member diverged"));
  EXPECT_THAT(tallied({{.roughness = 2e-4}, {.roughness = 5e-5}}).warnings, says("2.0e-04 in 1 member"));
  EXPECT_THAT(tallied({{.energy_error = 0.01}}).warnings, says("energy"));
  EXPECT_THAT(tallied({{.error = 0.01}}).warnings, says("chaotic"));
  EXPECT_THAT(tallied({{.error = 0.01}}, R"("tolerance": 1e-3)").warnings,
              ElementsAre(HasSubstr("smaller `tolerance`")));
}

TEST(Summaries, SoundRunsGetNoWarning) {
  EXPECT_THAT(tallied({{.p = 1e4, .energy_error = 0.01}}).warnings, IsEmpty());
  EXPECT_THAT(tallied({{.energy_error = 1}}, R"("step": 0.1)", "q*cos(t)").warnings, IsEmpty());
  EXPECT_THAT(tallied({{.roughness = 0.04}}, R"("step": 0.1, "method": {"coupling": "none"})").warnings,
              IsEmpty());
}

TEST(Summaries, WarnsOfAnErrorThatIsNotKnown) {
  EXPECT_THAT(tallied({{.error = NAN}}).warnings, ElementsAre(HasSubstr("`error` is NaN in 1 member")));
  EXPECT_THAT(tallied({{.status = kernels::nonfinite, .error = NAN}}).warnings, IsEmpty());
}

TEST(Summaries, SaysWhyAMemberFailedAndAdvisesNoStopThatTheJobHas) {
  const auto advice = [](const std::string& potential) {
    return tallied({{.status = kernels::nonfinite}}, R"("step": 0.1)", potential).statuses.at(0).advice;
  };
  EXPECT_THAT(advice("1/q"), HasSubstr("at the start of member 0, the rate of 'p' is infinite"));
  EXPECT_THAT(advice("q^2"), AllOf(HasSubstr("the job's stop"), Not(HasSubstr("add a stop"))));
}

TEST(Summaries, JudgesTheEnergyInItsOwnUnits) {
  const auto warnings = [](double energy_error) {
    const Model model = read_job({R"j({"system": {"coordinates": ["q"], "hamiltonian": "1e-30*(p_q^2 + q^2)"},
        "initial": {"q": 0, "p_q": 1}, "until": 1, "measure": ["energy_error"]})j"});
    SummaryBuilder builder(model);
    builder.add(Rows{0, {kernels::ok}, {1, 0, 1, energy_error, 0}});
    const Options options;
    Notices notices(options);
    return builder.conclude(notices).warnings;
  };
  EXPECT_THAT(warnings(1e-32), ElementsAre(HasSubstr("the energy changes")));
  EXPECT_THAT(warnings(1e-38), IsEmpty());
}

}  // namespace
}  // namespace twinleap::test
