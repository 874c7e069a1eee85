#include "formula/derivative.hpp"

#include <gtest/gtest.h>

#include <cmath>

#include "formula/sheet.hpp"

namespace twinleap::testing_formulas {
namespace {

/// By x, in reverse and in forward mode.
std::array<double, 2> slopes(const std::string& text, const std::vector<double>& at) {
  Sheet sheet;
  const Expr f = sheet.parse(text), one = sheet.graph.constant(1);
  const Expr forward = directional_derivative(sheet.graph, {&f, 1}, {&sheet.symbols[0], 1}, {&one, 1})[0];
  return {sheet.value(derivative(sheet.graph, f, sheet.symbols[0]), at), sheet.value(forward, at)};
}

TEST(Derivative, OfEveryOperationMatchesADifferenceQuotient) {
  for (auto code = static_cast<int>(Op::negate); code <= static_cast<int>(Op::select); ++code) {
    const auto op = static_cast<Op>(code);
    Sheet sheet;
    const Expr f = sheet.graph.apply(op, sheet.symbols[0], sheet.symbols[1], sheet.symbols[2]);
    const std::vector<Expr> partials = gradient(sheet.graph, f, sheet.symbols);
    for (std::size_t i = 0; i < 3; ++i) {
      const std::vector<double> at{op == Op::acosh ? 1.4 : 0.4, 0.7, -1.3};
      std::vector<double> above = at, below = at;
      above[i] += 1e-5;
      below[i] -= 1e-5;
      EXPECT_NEAR(sheet.value(partials[i], at), (sheet.value(f, above) - sheet.value(f, below)) / 2e-5, 1e-8)
          << op_name(op) << " by argument " << i;
    }
  }
}

TEST(Derivative, IsRightAtAwkwardPoints) {
  const struct {
    const char* formula;
    std::vector<double> at;
    double slope;
  } cases[] = {{"x^2", {0}, 0},
               {"x^1.5", {0}, 0},
               {"x^0.5", {0}, INFINITY},
               {"x^3", {-2}, 12},
               {"x^y", {-2, 3}, 12},
               {"x^y", {0, 0}, 0},
               {"x^y", {0, 1}, 1},
               {"y^x", {2, 0}, 0},
               {"if(x > 0, sqrt(x), 3*x)", {-1}, 3},
               {"if(x > 0, sqrt(x), 3*x)", {4}, 0.25},
               {"if(x != 0, sin(x)/x, 1)", {0}, 0},
               {"if(x < 0, if(x < -1, log(-1 - x), x), log(x)^2 + log(x))", {-0.5}, 1},
               {"if(x > 1, log(x), 0) + if(x > 2, 2*log(x), x)", {0}, 1},
               {"sqrt(max(x, 0))", {-1}, 0},
               {"sqrt(if(x > 0, x, 0)) + x", {-1}, 1}};
  for (const auto& [formula, at, slope] : cases)
    for (const double found : slopes(formula, at)) EXPECT_EQ(found, slope) << formula << " at " << at[0];
}

TEST(Derivative, IsItsLimitWhereAnInfiniteSlopeMeetsZero) {
  const std::pair<const char*, double> cases[] = {{"sqrt(x^2 + y^2)*x + 2*x", 2},
                                                  {"hypot(x, y)", 0},
                                                  {"exp(-hypot(x, y, 2*x))*x", 1},
                                                  {"sqrt(3*x*x + y*y/2)*y", 0},
                                                  {"sqrt(x^2 + y^2)^3", 0},
                                                  {"(x^2 + y^2)^0.75", 0},
                                                  {"abs(x)^1.5", 0},
                                                  {"sqrt(x)^2", 1},
                                                  {"sqrt(x)^1.5*cbrt(x)", 0},
                                                  {"x*sqrt(abs(x))", 0},
                                                  {"x*cbrt(x)", 0},
                                                  {"x*abs(x)^z", 0},
                                                  {"x*(3 + hypot(x, y)^0.687)", 3},
                                                  {"(y - x)*(2 + abs(x - y)^0.2)", -2}};
  for (const auto& [formula, slope] : cases)
    for (const double found : slopes(formula, {0, 0, 0.3})) EXPECT_EQ(found, slope) << formula;
}

TEST(Derivative, IsNeverAWrongNumberAtTheZeroOfARoot) {
  for (const char* formula :
       {"sqrt(x)", "cos(sqrt(x))", "sqrt(x)*sqrt(2*x)", "cbrt(x)^3", "sqrt(abs(x))*(1 + x)"})
    for (const double found : slopes(formula, {0, 0})) EXPECT_FALSE(std::isfinite(found)) << formula;
  const auto curvature = [](const char* formula) {
    Sheet sheet;
    const Expr slope = gradient(sheet.graph, sheet.parse(formula), sheet.symbols)[0];
    return sheet.value(derivative(sheet.graph, slope, sheet.symbols[0]), {0, 0, 0});
  };
  EXPECT_EQ(curvature("hypot(x, y)^2"), 2);
  EXPECT_EQ(curvature("hypot(x, y)^3 + hypot(x, y)^2.5"), 0);
  for (const char* formula : {"cos(hypot(x, y))", "(x^2 + y^2)^0.75", "x*sqrt(x)"})
    EXPECT_FALSE(std::isfinite(curvature(formula))) << formula;
}

TEST(Derivative, OfAVeryLongSumNeedsNoDeepStack) {
  std::string text = "x";
  for (int i = 1; i < 100'000; ++i) text += "+x*y";
  for (const double found : slopes(text, {1, 2})) EXPECT_EQ(found, 199'999);
}

TEST(Derivative, OfATowerOfDefinitionsStaysSmall) {
  Sheet sheet;
  Expr f = sheet.symbols[0];
  for (int i = 0; i < 1000; ++i) f = sheet.graph.add(f, f);
  EXPECT_EQ(sheet.value(derivative(sheet.graph, f, sheet.symbols[0]), {1}), std::ldexp(1, 1000));
  EXPECT_LT(sheet.graph.size(), 3000);
}

}  // namespace
}  // namespace twinleap::testing_formulas
