#include <gmock/gmock.h>

#include "numerics/compare.hpp"
#include "numerics/pairings.hpp"
#include "twinleap/error.hpp"

namespace twinleap::test {
namespace {

constexpr const char* ever_shorter_steps =
    R"j("from": 0.5, "until": 3.5, "step": "3/n", "sweep": {"n": [4, 6, 8, 12, 16, 24, 32, 48, 64, 96, 128]})j";

/// From the shortest pair of steps, in the ratio 2, whose errors are well above rounding.
double measured_order(const JobResult& result, double q, double p) {
  const auto error = [&](std::size_t i) { return std::hypot(result["q"][i] - q, result["p"][i] - p); };
  std::size_t fine = result.size() - 1;
  while (fine > 2 && error(fine) < 1e-13) --fine;
  EXPECT_EQ(result.status[fine - 2], "ok");
  return std::log2(error(fine - 2) / error(fine));
}

// The end points are from mpmath's Taylor integrator, at 25 digits.
constexpr double driven_end_q = 0.095874092836276336, driven_end_p = 1.3522361118069723;

double order_on_driven(const std::string& entries) {
  const JobResult result =
      run_job(job({driven, ever_shorter_steps, method(entries + R"(, "compensated": true)")}));
  return measured_order(result, driven_end_q, driven_end_p);
}

class Order : public TestWithinReach<Pairing> {};

// The highest orders meet rounding while the error's next term still shows.
TEST_P(Order, IsTheSchemes) {
  const double order = order_on_driven(GetParam().entries);
  EXPECT_GT(order, 0.97 * GetParam().order);
  EXPECT_LT(order, 1.1 * GetParam().order);
}

INSTANTIATE_TEST_SUITE_P(, Order, testing::ValuesIn(valid_pairings()), ByName());

TEST(Pairings, InvalidOnesAreRefusedWithTheirPlace) {
  for (const Pairing& pairing : pairings()) {
    if (pairing.valid) continue;
    const std::string text = job({driven, ever_shorter_steps, method(pairing.entries)});
    EXPECT_THAT([&] { model_of(text); }, testing::ThrowsMessage<InputError>(testing::HasSubstr("method.")))
        << pairing.name;
  }
}

TEST(Pairings, OnlyMixingInsideACompositionIsWarnedOf) {
  for (const Pairing& pairing : valid_pairings()) {
    const Model model = model_of(job({driven, ever_shorter_steps, method(pairing.entries)}));
    if (pairing.name == "mixing_in_a_composition")
      EXPECT_THAT(model.warnings, testing::ElementsAre(testing::HasSubstr("loses the order")));
    else
      EXPECT_THAT(model.warnings, testing::IsEmpty()) << pairing.name;
  }
}

TEST(SeparableHamiltonian, RunsOneCopyAtTheSameOrderAndHalfTheCost) {
  SKIP_UNLESS(within(Reach::cpu));
  const std::string counted = R"("measure": ["evaluations"])";
  const JobResult one = run_job(job({driven_pendulum, ever_shorter_steps, counted}));
  const JobResult two =
      run_job(job({driven_pendulum, ever_shorter_steps, counted, method(R"("copies": 2)")}), "reference");
  EXPECT_NEAR(measured_order(one, -0.66173170639766014, 0.39896754231386651), 6, 0.2);
  EXPECT_EQ(one["evaluations"][0], 4 * 21);
  EXPECT_EQ(two["evaluations"][0], 4 * 42);
}

TEST(Nystroem, HasOrderTwelve) {
  SKIP_UNLESS(within(Reach::reference));
  const JobResult result = run_job(R"j({
    "system": {"equations": {"q": "p", "p": "-q"}}, "initial": {"q": 1, "p": 0}, "until": 30,
    "step": "30/n", "sweep": {"n": [16, 24, 32]}, "method": {"scheme": "dormand12", "compensated": true}})j");
  EXPECT_NEAR(measured_order(result, std::cos(30), -std::sin(30)), 12, 0.2);
}

// Shorter steps than these err by no more than rounding.
TEST(Differentiated, HasOrderTwelve) {
  SKIP_UNLESS(within(Reach::reference));
  const JobResult result =
      run_job(job({driven, R"("from": 0.5, "until": 3.5, "step": "3/n", "sweep": {"n": [6, 8, 12]})",
                   method(R"("scheme": "dormand12", "compensated": true)")}));
  EXPECT_NEAR(measured_order(result, driven_end_q, driven_end_p), 12, 0.3);
}

TEST(TimeTransformation, KeepsTheOrderOnATimeDependentHamiltonian) {
  SKIP_UNLESS(within(Reach::reference));
  EXPECT_NEAR(order_on_driven(R"j("scheme": "suzuki4", "time_transform": "1/(1 + q^2 + p^2 + sin(t)/2)")j"),
              4, 0.2);
}

}  // namespace
}  // namespace twinleap::test
