// What a run says of the members that hold it up, and when it says nothing.
#include "driver/hold_up.hpp"

#include <gmock/gmock.h>

#include "numerics/jobs.hpp"

namespace twinleap::test {
namespace {

using testing::AllOf;
using testing::HasSubstr;

/// Van der Pol's oscillator. The method is named, so that no other takes over a stiff member.
Model oscillators_with(const std::vector<double>& mu, const std::vector<double>& w,
                       const std::vector<double>& until) {
  return model_of(fmt::format(R"j({{
    "system": {{"equations": {{"x": "y", "y": "mu*(1 - x^2)*y - w^2*x"}}}}, "initial": {{"x": 0.5, "y": 0}},
    "sweep": {{"mu": {}, "w": {}, "T": {}}}, "until": "T", "tolerance": 1e-8,
    "method": {{"scheme": "extrapolation", "order": 6}}}})j",
                              list(mu), list(w), list(until)));
}

/// Looks after each slice, until there is a warning, or the run ends, or a member has tried 15,000 steps and
/// there have been a few looks.
std::string hold_up_of(const Model& model) {
  const std::unique_ptr<Engine> engine = engine_factory(backend_under_test(), 2)(model);
  HoldUpWatch watch(model);
  engine->start(0, model.ensemble.size);
  for (int look = 1, late_looks = 0; late_looks < 4; ++look) {
    if (engine->advance(std::chrono::milliseconds(5)).live == 0) return "the run ended";
    const Rows rows = engine->finish().get();
    if (const auto warning = watch.examine(rows, engine->resident_members(), look)) return *warning;
    late_looks += std::ranges::max(rows.steps) > 15000 ? 1 : 0;
  }
  return "";
}

TEST(HoldUp, NamesAStiffMemberAmongEasyOnes) {
  EXPECT_THAT(hold_up_of(oscillators_with({0.1, 0.2, 1e6, 0.3}, {1}, {20})),
              AllOf(HasSubstr("held up by member 2 (mu = 1e+06)\n"), HasSubstr("stiffness"),
                    HasSubstr(R"("method": "rosenbrock")"), HasSubstr("`max_steps`")));
}

TEST(HoldUp, NamesOrbitsThatLastFarLonger) {
  EXPECT_THAT(hold_up_of(oscillators_with({1}, {1}, {10, 11, 12, 13, 1e6, 2e6})),
              AllOf(HasSubstr("held up by member"), HasSubstr("e+06)"), HasSubstr("a long orbit"),
                    HasSubstr("`until`")));
}

TEST(HoldUp, TellsFastMotionFromStiffness) {
  EXPECT_THAT(hold_up_of(oscillators_with({1}, {1, 1.1, 1.2, 1e5}, {10})),
              AllOf(HasSubstr("held up by member 3 (w = 100000)"), HasSubstr("fast motion")));
}

TEST(HoldUp, SaysNothingOfAnEvenSweep) {
  EXPECT_EQ(hold_up_of(oscillators_with({0.5, 1, 2, 5}, {1, 2}, {1e7})), "");
}

TEST(HoldUp, SaysNothingOfOrbitsThatHaveComeToRest) {
  EXPECT_EQ(hold_up_of(oscillators_with({-5, -6}, {1}, {1e7})), "");
}

TEST(HoldUp, SaysNothingWhenHalfOfTheMembersAreLong) {
  EXPECT_EQ(hold_up_of(oscillators_with({1, 1.1, 1.2, 1.3, 1.4, 1.5, 1.6, 1.7}, {1}, {1, 1e7})), "");
}

TEST(HoldUp, FindsRobertsonsProblemStiffWithNoOtherMember) {
  if (!within(Reach::reference)) GTEST_SKIP() << "a slow test on this back end";
  EXPECT_THAT(
      hold_up_of(model_of(R"j({
    "system": {"equations": {"a": "-0.04*a + 1e4*b*c", "b": "0.04*a - 1e4*b*c - 3e7*b^2", "c": "3e7*b^2"}},
    "initial": {"a": 1, "b": 0, "c": 0}, "until": 1e11, "method": "extrapolation"})j")),
      AllOf(HasSubstr("held up by member 0\n"), HasSubstr("reaches `max_steps`"), HasSubstr("stiffness")));
}

TEST(Stiffness, HasTheDecayTimeOfTheSlowBranch) {
  // There y = x/(mu (1 - x^2)), and the fast eigenvalue is mu (1 - x^2) to a part in mu^2.
  const Model model = oscillators_with({1000}, {1}, {1});
  const LiveMember on_branch{.variables = {2, -2.0 / 3000}}, in_flight{.variables = {2, 5}};
  EXPECT_NEAR(stiff_decay_time(model, on_branch, 1e-3).value_or(0), 1.0 / 3000, 1e-9);
  EXPECT_FALSE(stiff_decay_time(model, on_branch, 1e-6));   // something else keeps such steps short
  EXPECT_FALSE(stiff_decay_time(model, on_branch, 1));      // a stepper that is stable at any length
  EXPECT_FALSE(stiff_decay_time(model, on_branch, -1e-3));  // backwards it grows
  EXPECT_FALSE(stiff_decay_time(model, in_flight, 1e-3));
}

}  // namespace
}  // namespace twinleap::test
