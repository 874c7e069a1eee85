// The reference values of Mazzia and Magherini's Test Set for Initial Value Problem Solvers (Bari 2008).
#include "stiff/stiff.hpp"

namespace twinleap::test {
namespace {

struct BariCase {
  std::string name, problem, settings;
  std::map<std::string, double> end;
  double relative_error, most_steps;
  Reach reach;
};

std::vector<BariCase> bari_cases() {
  const std::vector<BariCase> by_default{
      {"ROBER",
       robertson,
       "",
       {{"a", 0.2083340149701255e-7}, {"b", 0.8333360770334713e-13}, {"c", 0.9999999791665050}},
       1e-11,
       15000,
       Reach::cuda},
      {"VDPOL",
       R"j("system": {"equations": {"x": "y", "y": "((1 - x^2)*y - x)/1e-6"}},
           "initial": {"x": 2, "y": 0}, "until": 2)j",
       "",
       {{"x", 1.706167732170483}, {"y", -0.8928097010247975}},
       1e-11,
       30000,
       Reach::cpu},
      {"OREGO",
       R"j("system": {"equations": {"a": "77.27*(b + a*(1 - 8.375e-6*a - b))", "b": "(c - (1 + a)*b)/77.27",
                                    "c": "0.161*(a - c)"}},
           "initial": {"a": 1, "b": 2, "c": 3}, "until": 360)j",
       "",
       {{"a", 1.000814870318523}, {"b", 1228.178521549917}, {"c", 132.0554942846706}},
       1e-11,
       25000,
       Reach::reference},
      {"HIRES",
       R"j("system": {"equations": {
             "a": "-1.71*a + 0.43*b + 8.32*c + 0.0007", "b": "1.71*a - 8.75*b",
             "c": "-10.03*c + 0.43*d + 0.035*e", "d": "8.32*b + 1.71*c - 1.12*d",
             "e": "-1.745*e + 0.43*f + 0.43*g", "f": "-280*f*h + 0.69*d + 1.71*e - 0.43*f + 0.69*g",
             "g": "280*f*h - 1.81*g", "h": "-280*f*h + 1.81*g"}},
           "initial": {"a": 1, "b": 0, "c": 0, "d": 0, "e": 0, "f": 0, "g": 0, "h": 0.0057},
           "until": 321.8122)j",
       "",
       {{"a", 0.7371312573325668e-3},
        {"b", 0.1442485726316185e-3},
        {"c", 0.5888729740967575e-4},
        {"d", 0.1175651343283149e-2},
        {"e", 0.2386356198831331e-2},
        {"f", 0.6238968252742796e-2},
        {"g", 0.2849998395185769e-2},
        {"h", 0.2850001604814231e-2}},
       1e-11,
       5000,
       Reach::reference}};
  std::vector<BariCase> all = by_default;
  for (const BariCase& plain : by_default) {
    all.push_back({plain.name + "_by_name", plain.problem, R"("method": "rosenbrock", "tolerance": 1e-8)",
                   plain.end, 1e-7, 4000, plain.reach == Reach::reference ? Reach::cuda : Reach::reference});
  }
  return all;
}

class Bari : public TestWithinReach<BariCase> {};

TEST_P(Bari, EndsAtThePublishedValues) {
  const BariCase& given = GetParam();
  const JobResult result = run_job(job({given.problem, given.settings, R"("measure": ["steps"])"}));
  expect_all_ok(result);
  for (const auto& [name, value] : given.end)
    EXPECT_NEAR(result[name][0] / value, 1, given.relative_error) << name;
  EXPECT_LT(result["steps"][0], given.most_steps);
  EXPECT_EQ(went_over(result, 0), given.settings.empty());
}

INSTANTIATE_TEST_SUITE_P(, Bari, testing::ValuesIn(bari_cases()), ByName());

TEST(Robertson, HasAnErrorEstimate) {
  SKIP_UNLESS(within(Reach::reference));
  const JobResult result = run_job(job({robertson, R"("tolerance": 1e-6, "measure": ["error"])"}));
  const double error = std::abs(result["a"][0] / 0.2083340149701255e-7 - 1);
  EXPECT_NEAR(result["error"][0] / error, 1, 0.3);
}

TEST(Robertson, RunsInEachPrecision) {
  SKIP_UNLESS(slow_tests() && !on("reference"));
  for (const auto& [precision, error] :
       std::map<std::string, double>{{"float", 1e-2}, {"float_float", 1e-10}}) {
    const JobResult result = run_job(job({robertson, fmt::format(R"("precision": "{}")", precision)}));
    expect_all_ok(result);
    EXPECT_NEAR(result["a"][0] / 0.2083340149701255e-7, 1, error) << precision;
  }
}

}  // namespace
}  // namespace twinleap::test
