#include <gtest/gtest.h>

#include <cmath>

#include "algebra/accuracy.hpp"
#include "formula/sheet.hpp"
#include "text/format.hpp"

namespace twinleap::testing_formulas {
namespace {

const std::string schwarzschild = R"j("system": {"coordinates": ["t", "r", "phi"], "time": "tau",
    "momenta": ["p_t", "p_r", "p_phi"], "define": {"f": "1 - 2*M/r"},
    "hamiltonian": "(p_t^2/f - f*p_r^2 - p_phi^2/r^2)/2"},
    "initial": {"t": 0, "r": "30*M", "phi": 0, "p_t": 0.98, "p_r": 0, "p_phi": -4}, "sweep": {"M": [1, 2]})j";
const std::string van_der_pol =
    R"j("system": {"equations": {"x": "y", "y": "5*(1 - x^2)*y - x + A*cos(w*t)"}},
    "initial": {"x": 2, "y": 2}, "sweep": {"A": [1, 2], "w": [2, 3]})j";
const std::string double_pendulum = R"j("system": {"coordinates": ["a", "b"], "momenta": ["pa", "pb"],
    "hamiltonian": "(pa^2 + 2*pb^2 - 2*pa*pb*cos(a - b))/(2*(1 + sin(a - b)^2)) - 2*cos(a) - cos(b)"},
    "initial": {"a": 1, "b": 2, "pa": 0, "pb": 0})j";
const std::string with_r_squared = R"(, "method": {"time_transform": "r^2"})";
const std::string with_sigma = R"(, "method": {"time_transform": "S"})";
const std::string with_tangent = R"(, "measure": ["lyapunov"])";
const std::string in_float = R"(, "precision": "float")";

std::string kerr(const std::string& form) {
  return R"j("system": {"coordinates": ["t", "r", "h", "phi"], "time": "tau", "parameters": {"a": 0.9},
      "define": {"S": "r^2 + a^2*cos(h)^2", "D": "r^2 - 2*r + a^2", "s2": "sin(h)^2"}, )j" +
         form + R"j(},
      "initial": {"t": 0, "r": 6, "h": 1.5, "phi": 0, "p_t": -0.95, "p_r": 0, "p_h": 2.6, "p_phi": 2})j";
}

const std::string textbook_kerr = kerr(R"j("momenta": ["p_t", "p_r", "p_h", "p_phi"], "hamiltonian":
    "(D*p_r^2 + p_h^2 + (p_phi + a*s2*p_t)^2/s2 - ((r^2 + a^2)*p_t + a*p_phi)^2/D)/(2*S)")j");

std::string ode(const std::string& rate, const std::string& start = "1") {
  return fmt::format(
      R"("system": {{"equations": {{"x": "{}", "y": "x"}}}}, "initial": {{"x": "{}", "y": 1}})", rate, start);
}

int count_of(Op op, const Optimised& flow) {
  const std::vector<Expr> nodes = flow.graph.reachable(flow.roots);
  return static_cast<int>(
      std::count_if(nodes.begin(), nodes.end(), [&](Expr e) { return flow.graph[e].op == op; }));
}

/// Of a flow that must have the written rates.
double checked_cost(const std::string& job) {
  const Model model = model_of(job);
  const Optimised flow = optimise_flow(model);
  std::vector<double> at(model.graph.symbol_count());
  for (std::size_t i = 0; i < at.size(); ++i) at[i] = 1.9 + std::sin(static_cast<double>(i * i));
  const std::vector<double> found = values_of(flow.graph, flow.roots, at);
  const std::vector<double> expected = values_of(model.graph, written_rates(model), at);
  EXPECT_EQ(found.size(), expected.size());
  for (std::size_t i = 0; i < found.size(); ++i)
    EXPECT_NEAR(found[i], expected[i], 1e-11 * std::max(1.0, std::abs(expected[i]))) << job;
  return cost_of(model, flow).operations;
}

/// The first rate of a flow, with its first variables set.
double first_rate(const std::string& job, const std::vector<double>& state) {
  const Model model = model_of(job);
  std::vector<double> at(model.graph.symbol_count());
  for (std::size_t i = 0; i < state.size(); ++i) at[model.graph[model.variables[i].symbol].symbol] = state[i];
  const Optimised flow = optimise_flow(model);
  return values_of(flow.graph, flow.roots, at)[0];
}

TEST(Optimiser, CountsOperationsAsDocumented) {
  EXPECT_EQ(checked_cost(ode("-y")), 0);
  EXPECT_EQ(checked_cost(ode("x*y - 3")), 1);
  EXPECT_EQ(checked_cost(ode("y/x")), 7);
  EXPECT_EQ(checked_cost(ode("sin(x)*cos(x)")), 27);
  EXPECT_EQ(checked_cost(ode("x*exp(k)*k/3/k^0.3") + R"(, "sweep": {"k": [1, 2]})"), 1);
  EXPECT_EQ(checked_cost(ode("y*sin(x)^2 + y*cos(x)^2")), 0);
  EXPECT_EQ(checked_cost(ode("y/x^1.5")), 12 + 6 + 2);
}

TEST(Optimiser, MatchesFormulasTunedByHand) {
  EXPECT_LE(checked_cost(schwarzschild), 6 + 17);
  EXPECT_LE(checked_cost(schwarzschild + with_r_squared), 6 + 14);
  EXPECT_LE(checked_cost(schwarzschild + with_r_squared + in_float), 6 + 14);
  EXPECT_LE(checked_cost(van_der_pol), 16 + 5);
  EXPECT_LE(checked_cost(double_pendulum), 2 * 26 + 6 + 21);
  EXPECT_LE(checked_cost(textbook_kerr), 26 + 6 + 50);
  EXPECT_LE(checked_cost(textbook_kerr + with_sigma), 26 + 6 + 32);
  EXPECT_EQ(count_of(Op::reciprocal, optimise_flow(model_of(schwarzschild))), 1);
}

TEST(Optimiser, FindsKerrFromALineElementNearlyAsCheap) {
  const std::string squares = kerr(R"j("metric":
      "-D/S*(dt - a*s2*dphi)^2 + s2/S*((r^2 + a^2)*dphi - a*dt)^2 + S/D*dr^2 + S*dh^2")j");
  const std::string expanded = kerr(R"j("metric":
      "-(1 - 2*r/S)*dt^2 - 4*a*r*s2/S*dt*dphi + S/D*dr^2 + S*dh^2 + (r^2 + a^2 + 2*r*a^2*s2/S)*s2*dphi^2")j");
  for (const std::string& option :
       {std::string(), with_sigma, std::string(R"(, "sweep": {"a": [0, 0.5]})")}) {
    const double textbook = checked_cost(textbook_kerr + option);
    EXPECT_LE(checked_cost(squares + option), 1.1 * textbook) << option;
    EXPECT_LE(checked_cost(expanded + option), 1.3 * textbook) << option;
  }
}

TEST(Optimiser, LetsATangentVectorReuseTheState) {
  for (const std::string& job : {schwarzschild, van_der_pol, double_pendulum})
    EXPECT_LE(checked_cost(job + with_tangent), 2.3 * checked_cost(job)) << job;
}

/// The first roots as text, without the numbers of nodes and symbols.
std::string listing(const std::string& job, std::size_t count) {
  const Optimised flow = optimise_flow(model_of(job));
  const Program program = extract_program(flow.graph, std::span(flow.roots).first(count));
  std::string text;
  for (const Expr e : program.graph.reachable(program.roots)) {
    const auto& [op, args, value, symbol] = program.graph[e];
    text += fmt::format("{} {} {} {} {}\n", op_name(op), args[0].id, args[1].id, args[2].id, value);
  }
  return text;
}

TEST(Optimiser, DoesTheSameArithmeticWhateverIsMeasured) {
  const std::string job = schwarzschild + with_r_squared;
  EXPECT_EQ(listing(job, 8),
            listing(job + R"(, "measure": ["sali", "precession"], "stop": {"in": "r^3*f < 9"})", 8));
  EXPECT_EQ(listing(job + with_tangent, 14), listing(job + R"(, "measure": ["lyapunov_spectrum"])", 14));
}

TEST(Optimiser, KeepsTheDigitsNearAMultipleRoot) {
  const double d = 0x1p-20;
  EXPECT_DOUBLE_EQ(first_rate(ode("(x - 3)^8"), {3 + d}), std::pow(d, 8));
  EXPECT_DOUBLE_EQ(first_rate(ode("(x - 3)*(x - 3)*x + y*x^2 + y*x"), {3 + d, 0}), d * d * (3 + d));
}

TEST(Optimiser, AddsNoSingularPoint) {
  EXPECT_EQ(first_rate(ode("if(x > 0, (x*y + x*y^2)/x, y + y^2) + 1/y"), {0, 2}), 6.5);
  EXPECT_EQ(first_rate(ode("if(x > 0, 1/sqrt(x), 1/x)"), {-4}), -0.25);
  EXPECT_EQ(first_rate(ode("exp(-1/x^2) + 1/y"), {0, 2}), 0.5);
  EXPECT_EQ(first_rate(ode("1/(1 + exp(x)) + 1/(1 + exp(y))"), {1000, 0}), 0.5);
  EXPECT_EQ(first_rate(ode("(x - 1)^1.5*y + (x - 1)^2.5"), {1, 2}), 0);
}

TEST(Optimiser, KeepsTheZerosOfShortFormulasExact) {
  Model model = model_of(ode("y"));
  const Expr x = model.variables[0].symbol;
  const Expr plane =
      model.graph.subtract(model.graph.divide(x, model.graph.constant(49)), model.graph.constant(1));
  const Optimised formula = optimise_formulas(model, {&plane, 1});
  EXPECT_EQ(values_of(formula.graph, formula.roots, std::vector<double>(model.graph.symbol_count(), 49))[0],
            0);
}

TEST(Optimiser, StaysWithinTheRangeOfFloatInSIUnits) {
  const Model model =
      model_of(ode("(3.4e-10/x)^12 - (3.4e-10/x)^6 + 1/(y^2 + x^2) + 1/(y^3 + x^3)", "4e-10") + in_float);
  const Optimised flow = optimise_flow(model);
  const std::vector<double> at(model.graph.symbol_count(), 4e-10);
  for (const double value : values_of(flow.graph, flow.graph.reachable(flow.roots), at)) {
    EXPECT_LT(std::abs(value), 3e38);
    EXPECT_TRUE(value == 0 || std::abs(value) > 2e-38) << value;
  }
}

TEST(Optimiser, TakesLongChainsAndTowers) {
  const auto chain = [](int n) {
    std::string q, p, h, start;
    for (int i = 0; i < n; ++i) {
      const char* comma = i == 0 ? "" : ",";
      q += fmt::format(R"({}"q{}")", comma, i);
      p += fmt::format(R"({}"p{}")", comma, i);
      h += fmt::format("+ p{0}^2/2 - cos(q{0}) - 0.3*cos(q{0} - q{1})", i, (i + 1) % n);
      start += fmt::format(R"({0}"q{1}": 0.{1}1, "p{1}": 0)", comma, i);
    }
    return fmt::format(
        R"("system": {{"coordinates": [{}], "momenta": [{}], "hamiltonian": "{}"}}, "initial": {{{}}})", q, p,
        h, start);
  };
  EXPECT_LE(checked_cost(chain(32)), 32 * (26 + 5));
  std::string sum = "x", tower = "y";
  for (int i = 0; i < 20'000; ++i) sum += fmt::format("+ y*{}", i % 7);
  for (int i = 0; i < 60; ++i) tower = fmt::format("(1 - 1/(1 + {}^2))", tower);
  EXPECT_LE(checked_cost(ode(sum)), 20'000);
  EXPECT_LE(checked_cost(ode(tower)), 60 * 9);
}

TEST(Optimiser, TakesExponentialsFromOneAnotherUnlessTheyCancel) {
  const auto calls = [](const std::string& rate) {
    checked_cost(ode(rate));
    const Optimised flow = optimise_flow(model_of(ode(rate)));
    const std::vector<Expr> nodes = flow.graph.reachable(flow.roots);
    return std::count_if(nodes.begin(), nodes.end(), [&](Expr e) { return flow.graph[e].op == Op::exp; });
  };
  EXPECT_EQ(calls("exp(-(y + 65)/80) + x*exp((7 - y)/20) + 1/(1 + exp(-(y + 35)/10))"), 1);
  EXPECT_EQ(calls("(y + 4)/(1 - exp(-(y + 4))) + (y + 5)/(2 - 2*exp(-(y + 5))) + x*exp(-2*y)"), 2);
  EXPECT_EQ(calls("exp(y/18) + exp(y/20) + exp(x/20) + exp(y/20 - 700)"), 4);
}

TEST(AccuracyGuard, RefusesWhatIsWrongUnstableOrOutOfRange) {
  const auto accepts = [](const char* written, const char* rewritten, bool single_precision = false) {
    Sheet sheet;
    const Expr a = sheet.parse(written), b = sheet.parse(rewritten);
    return AccuracyGuard(extract_program(sheet.graph, {&a, 1}), {.single_precision = single_precision})
        .accepts(extract_program(sheet.graph, {&b, 1}));
  };
  EXPECT_TRUE(accepts("1/(1 - 2/x)", "x/(x - 2)"));
  EXPECT_FALSE(accepts("x + y", "x + 1.000000001*y"));
  EXPECT_FALSE(accepts("sin(x)^2", "1 - cos(x)^2"));
  EXPECT_FALSE(accepts("x*y + x*z", "x*y*(1 + z/y)"));
  EXPECT_FALSE(accepts("sqrt(x)^2", "x"));
  EXPECT_TRUE(accepts("(x/y)^6", "x^6/y^6"));
  EXPECT_FALSE(accepts("(x/y)^6", "x^6/y^6", true));
}

}  // namespace
}  // namespace twinleap::testing_formulas
