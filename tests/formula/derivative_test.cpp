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
