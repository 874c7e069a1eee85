// The kernels against the reference back end, whose own tests show its order and its values.
#include "numerics/compare.hpp"
#include "numerics/pairings.hpp"

namespace twinleap::test {
namespace {

struct AgreementCase {
  std::string name, text;
  Reach reach = Reach::cuda;
  double tolerance = 1e-11, count_tolerance = 0;
};

/// Forwards, backwards, stopped, and over no time at all.
constexpr const char* assorted_members = R"j(
  "table": {"q0": [0.75, -0.4, 0.5, 0.3, 0.2], "t0": [0.5, 1, -2, 0, 4], "t1": [3.5, -2.2, 3, 0.11, 4],
            "wall": [-9, -9, -0.1, -9, -9]},
  "from": "t0", "until": "t1", "stop": {"hit": "q < wall"})j";

std::string measured(const std::string& more) {
  return R"j("transient": 0.33, "measure": ["steps", "rejected_steps", "evaluations", "lyapunov")j" + more +
         "]";
}

AgreementCase at_fixed_step(const std::string& name, const std::string& entries, Reach reach) {
  const bool one_copy = entries.find("implicit") != std::string::npos;
  const bool iterates = one_copy || entries.find("symmetric") != std::string::npos;
  return {name,
          job({driven, assorted_members, R"("step": 0.06)", measured(one_copy ? "" : R"(, "copy_distance")"),
               method(entries)}),
          reach, 1e-11, iterates ? 0.15 : 0};
}

std::vector<AgreementCase> agreement_cases() {
  // Between them, with the other tests' jobs, these have every scheme and every coupling.
  const std::vector<std::string> covering{"suzuki4_tao",
                                          "yoshida4_symmetric",
                                          "kahan_li8_swap",
                                          "implicit_midpoint",
                                          "kahan_li6_3_copies_none",
                                          "splitting_from_flow_b",
                                          "extrapolation_3_copies",
                                          "verner9",
                                          "differentiated"};
  std::vector<AgreementCase> cases;
  std::vector<Pairing> methods = valid_pairings();
  methods.push_back({"differentiated", R"("scheme": "dormand12")", 12});
  for (const Pairing& pairing : methods) {
    const bool covers = std::count(covering.begin(), covering.end(), pairing.name) > 0;
    cases.push_back(at_fixed_step(pairing.name, pairing.entries, covers ? Reach::cuda : Reach::reference));
    if (pairing.name == "word_with_clocks") continue;
    cases.push_back(at_fixed_step(
        pairing.name + "_transformed_compensated",
        pairing.entries + R"j(, "compensated": true, "time_transform": "1/(1 + q^2 + sin(t)/4)")j",
        Reach::reference));
  }
  cases.push_back(at_fixed_step("clocks_and_general_weights",
                                R"("scheme": "leapfrog", "word": "P T Q~ T~ Q P~", "coupling": "none",
      "mix": [[0.9, 0.2], [0.3, 0.6]], "projection": [0.25, 0.7], "compensated": true)",
                                Reach::cuda));
  cases.push_back({"separable", job({driven_pendulum, assorted_members, R"("step": 0.2)", measured("")})});
  cases.push_back({"nystroem", job({driven_pendulum, assorted_members, R"("step": 0.9)",
                                    measured(R"(, "copy_distance")"), method(R"("scheme": "dormand12")")})});
  cases.push_back({"splitting_by_tolerance",
                   job({driven, assorted_members, R"("tolerance": {"relative": 1e-9, "absolute": 1e-10})",
                        measured(""), method(R"("scheme": "blanes_moan6")")}),
                   Reach::cuda, 1e-8, 0.15});
  cases.push_back(
      {"three_copies_by_tolerance",
       job({driven, assorted_members, R"("tolerance": 1e-9)", measured(""), method(R"("copies": 3)")}),
       Reach::reference, 1e-8, 0.15});
  return cases;
}

class Agreement : public TestWithinReach<AgreementCase> {};

TEST_P(Agreement, WithTheReference) {
  SKIP_UNLESS(!on("reference"));
  expect_agreement(GetParam().text, GetParam().tolerance, GetParam().count_tolerance);
}

INSTANTIATE_TEST_SUITE_P(, Agreement, testing::ValuesIn(agreement_cases()), ByName());

}  // namespace
}  // namespace twinleap::test
