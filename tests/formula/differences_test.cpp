// The optimiser near the zeros of sums, and in other units.
#include <gtest/gtest.h>
#include <rapidcheck/gtest.h>

#include <cmath>
#include <map>

#include "algebra/accuracy.hpp"
#include "formula/sheet.hpp"
#include "text/format.hpp"

namespace twinleap::testing_formulas {
namespace {

double drawn(double low, double high) {
  return low + (high - low) * *rc::gen::resize(100, rc::gen::inRange(0, 1000)) / 1000;
}

/// The optimised rates of a job, with each operation rounded as its kernel would round it.
class KernelRates {
 public:
  explicit KernelRates(const std::string& job) : model_(model_of(job)), flow_(optimise_flow(model_)) {}

  /// Tangent vectors are 1 in each component.
  std::vector<double> operator()(const std::map<std::string, double>& at) const {
    std::vector<double> symbols(model_.graph.symbol_count(), 1), values(flow_.graph.size());
    for (const Variable& v : model_.variables) symbols[model_.graph[v.symbol].symbol] = at.at(v.name);
    for (const Input& input : model_.ensemble.inputs)
      symbols[model_.graph[input.symbol].symbol] = at.at(input.name);
    for (const Surface& surface : model_.flow.watch.surfaces) {
      if (surface.sliding) symbols[model_.graph[*surface.sliding].symbol] = 0;
      const Optimised compiled = optimise_formulas(model_, {&surface.value, 1});
      const double value = Evaluator(compiled.graph, compiled.roots)(symbols)[0];
      symbols[model_.graph[surface.mode].symbol] =
          evaluate(surface.is_floor ? Op::floor : Op::sign, value, 0, 0);
    }
    const std::vector<bool> fixed = fixed_nodes(flow_.graph, arithmetic_of(model_).fixed);
    const auto rounded = [&](double x) {
      return model_.precision == Precision::float32 ? static_cast<float>(x) : x;
    };
    for (const Expr e : flow_.graph.reachable(flow_.roots)) {
      const Node& node = flow_.graph[e];
      const auto arg = [&](int i) {
        return fixed[e.id] ? values[node.args[i].id] : rounded(values[node.args[i].id]);
      };
      values[e.id] = node.op == Op::constant ? node.value
                     : node.op == Op::symbol ? symbols[node.symbol]
                                             : evaluate(node.op, arg(0), arg(1), arg(2));
    }
    std::vector<double> rates;
    for (const Expr root : flow_.roots) rates.push_back(rounded(values[root.id]));
    return rates;
  }

 private:
  Model model_;
  Optimised flow_;
};

std::string job_with_rate(const std::string& rate, const std::string& more = "") {
  return fmt::format(R"("system": {{"equations": {{"x": "{}", "y": "x"}}}}, "initial": {{"x": 1, "y": 1}}{})",
                     rate, more);
}

RC_GTEST_PROP(Difference, GivesAGateItsLimit, ()) {
  const std::pair<const char*, double> gates[] = {
      // of a difference {0} and a scale {1}, with their limits
      {"{0}/{1}/(-expm1(-{0}/{1}))", 1},       {"sin({0}*{1})/({1}*{0})", 1},
      {"2*sin({1}*{0}/2)^2/({1}*{0})^2", 0.5}, {"log1p({0}/{1})*{1}/{0}", 1},
      {"({0}*y + {0}^2*{1})/(y*{0})", 1},      {"{1}*{0}/tanh({0}*{1})", 1}};
  const auto& [gate, limit] = gates[static_cast<int>(drawn(0, 6))];
  const double c = drawn(0.1, 90), y = drawn(0.5, 2), scale = drawn(0.1, 10);
  const std::pair<std::string, double> differences[] = {// with the x at which they vanish
                                                        {fmt::format("(x + {})", c), -c},
                                                        {fmt::format("(x - {} - 13)", c), c + 13},
                                                        {"(y - x)", y},
                                                        {fmt::format("(0.3*x - {})", c), c / 0.3},
                                                        {fmt::format("(x^2 - {})", c), std::sqrt(c)},
                                                        {fmt::format("(1 - {}/x)", c), c},
                                                        {fmt::format("(x*y - {})", c), c / y}};
  const auto& [difference, zero] = differences[static_cast<int>(drawn(0, 7))];
  const std::string rate = "0.3*" + fmt::format(fmt::runtime(gate), difference, scale) + "*(3 - y) - y/8";
  RC_LOG() << rate;
  const KernelRates rates(job_with_rate(rate));
  for (const double offset : {3e-15, -1e-14, 1e-13})
    RC_ASSERT(std::abs(rates({{"x", zero * (1 + offset)}, {"y", y}})[0] - (0.3 * limit * (3 - y) - y / 8)) <
              1e-9);
}

TEST(Difference, KeepsItsExactZero) {
  const struct {
    const char* rate;
    double x, y, value;
  } cases[] = {{"0.1*(x - 3)", 3, 1, 0},           {"0.1*(x - y) + 0.7*y*(y - x)", 1.1, 1.1, 0},
               {"x - y + 1e-30*x*y", 2, 2, 4e-30}, {"sqrt(0.1*(x - 3))", 3, 1, 0},
               {"sqrt(x^2 - y^2)", 1.1, 1.1, 0},   {"sqrt(y^2 - x^2)", 1.1, 1.1, 0},
               {"sqrt(x/49 - 1)", 49, 1, 0},       {"acosh(x/y)", 49, 49, 0},
               {"floor(x/49)", 49, 1, 1},          {"x/49 < 1", 49, 1, 0},
               {"sign(0.1*x - 0.1*y)", 3, 3, 0}};
  for (const auto& [rate, x, y, value] : cases)
    EXPECT_EQ(KernelRates(job_with_rate(rate))({{"x", x}, {"y", y}})[0], value) << rate;
}

TEST(Difference, IsNotSplitByAnAdditionTheorem) {
  const KernelRates rates(job_with_rate("sin(x - y)/(x - y) + sin(x)*cos(y) - cos(x)*sin(y) + cos(x - y)"));
  EXPECT_NEAR(rates({{"x", 1 + 1e-14}, {"y", 1}})[0], 2, 1e-13);
}

TEST(Difference, IsSearchedForByTheGuard) {
  const auto accepts = [](const char* written, const char* rewritten) {
    Sheet sheet;
    const Expr a = sheet.parse(written), b = sheet.parse(rewritten);
    return AccuracyGuard(extract_program(sheet.graph, {&a, 1}))
        .accepts(extract_program(sheet.graph, {&b, 1}));
  };
  EXPECT_TRUE(accepts("0.01*(x + 55)/expm1((x + 55)/10)", "(x + 55)/expm1(0.1*(x + 55))*0.01"));
  EXPECT_FALSE(accepts("0.01*(x + 55)/expm1((x + 55)/10)", "(0.01*x + 0.55)/expm1(0.1*x + 5.5)"));
  EXPECT_FALSE(accepts("sin(1 - 7/x)/(1 - 7/x)", "sin(1 - 7/x)*x/(x - 7)"));
  EXPECT_FALSE(accepts("atan(x*y - 7e-28)/(x*y - 7e-28)", "atan(x*y - 7e-28)*3/(3*x*y - 2.1e-27)"));
  EXPECT_FALSE(accepts("sin(2*x)/sin(x)", "2*sin(x)*cos(x)/sqrt(1 - cos(x)^2)*sign(sin(x))"));
}

// A charge in a screened Coulomb field, with drag. The same numbers come out in any units.
RC_GTEST_PROP(Units, ChangeNoRate, ()) {
  const bool in_float = drawn(0, 3) < 2, swept = drawn(0, 2) < 1;
  const auto unit = [&](double decades) { return std::pow(10.0, std::round(drawn(-decades, decades))); };
  const double length = unit(in_float ? 11 : 30), time = unit(in_float ? 3 : 20),
               mass = unit(in_float ? 16 : 30);
  const double momentum = mass * length / time, force = momentum / time;
  std::map<std::string, double> at{
      {"m", 6.6 * mass}, {"k", 2.3 * force * length * length}, {"a", 3 * length}, {"c", 0.4 / time}};
  RC_PRE(!in_float || std::abs(std::log10(at["k"])) < 35);
  std::string constants;
  for (const auto& [name, value] : at)
    constants += fmt::format(fmt::runtime(swept ? R"({}"{}": [{}])" : R"({}"{}": {})"),
                             constants.empty() ? "" : ",", name, value);
  const std::string job = fmt::format(
      R"j("system": {{"define": {{"r": "sqrt(x^2 + y^2)", "f": "k/r^2*(1 + r/a + (r/a)^2)/(1 + (r/a)^4)"}},
      "equations": {{"x": "p/m", "y": "q/m", "p": "f*(x/r) - c*p", "q": "f*(y/r) - c*q*(1 + (q/m/c/a)^2)"}}}},
      "initial": {{"x": "a", "y": 0, "p": 0, "q": 0}}, "{}": {{{}}}, "precision": "{}")j",
      swept ? "sweep" : "parameters", constants, in_float ? "float" : "double");
  RC_LOG() << job;
  at.insert({{"x", 3 * length}, {"y", 4 * length}, {"p", -2 * momentum}, {"q", -5 * momentum}});
  const double s = 5.0 / 3, f = 2.3 / 25 * (1 + s + s * s) / (1 + s * s * s * s);
  const double expected[] = {-2 / 6.6 * length / time, -5 / 6.6 * length / time, (0.6 * f + 0.8) * force,
                             (0.8 * f + 2 * (1 + std::pow(5 / 6.6 / 1.2, 2))) * force};
  const std::vector<double> rates = KernelRates(job)(at);
  for (std::size_t i = 0; i < 4; ++i)
    RC_ASSERT(std::abs(rates[i] / expected[i] - 1) < (in_float ? 2e-6 : 4e-15));
}

TEST(Units, LeaveTheTangentOfGravityInTheRangeOfFloat) {
  const KernelRates rates(
      job_with_rate("1.3e20*x*(x^2 + y^2)^(-1.5)", R"(, "precision": "float", "measure": ["lyapunov"])"));
  // With y = 0 the rate is 1.3e20/x^2.
  EXPECT_NEAR(rates({{"x", 1.5e11}, {"y", 0}})[2] / (-2.6e20 / std::pow(1.5e11, 3)), 1, 1e-5);
}

TEST(VanishingRoot, LeavesTheOptimisedTangentsFinite) {
  // The rate, and the sum of its partial derivatives at x = 3, y = 0.
  const std::pair<const char*, double> cases[] = {{"0.1*hypot(x - 3, y)*(3 - x) + 2*y", 2},
                                                  {"abs(x - 3)^1.5*(2 + y) + (x - 3)*y + x", 1},
                                                  {"sqrt((x - 3)^2 + y^2)^3*x + x*y", 3},
                                                  {"y*(4 + 0.15*hypot(x - 3, y)^0.687)", 4},
                                                  {"y*sqrt(abs(y))*x + y*x^2", 9}};
  for (const auto& [rate, slope] : cases)
    EXPECT_EQ(KernelRates(job_with_rate(rate, R"(, "measure": ["lyapunov"])"))({{"x", 3}, {"y", 0}})[2],
              slope)
        << rate;
}

TEST(VanishingRoot, CostsKeplerNothing) {
  const Model model = model_of(R"j("system": {"coordinates": ["x", "y"], "momenta": ["p", "q"],
      "hamiltonian": "(p^2 + q^2)/2 - 1/sqrt(x^2 + y^2)"}, "initial": {"x": 1, "y": 0, "p": 0, "q": 1},
      "measure": ["lyapunov"])j");
  const Optimised flow = optimise_flow(model);
  for (const Expr e : flow.graph.reachable(flow.roots)) EXPECT_NE(flow.graph[e].op, Op::select);
}

}  // namespace
}  // namespace twinleap::testing_formulas
