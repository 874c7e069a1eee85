// Every operation of a formula on the device, against the C library.
#include <gtest/gtest.h>

#include <cmath>
#include <limits>

#include "support/run.hpp"
#include "text/format.hpp"

namespace twinleap::test {
namespace {

constexpr int first_operation = static_cast<int>(Op::negate), last_operation = static_cast<int>(Op::select);

/// A measure for each operation, named like it, of arguments that the sweep gives.
Model every_operation(const std::string& precision) {
  std::string measures;
  for (int op = first_operation; op <= last_operation; ++op)
    measures += fmt::format(R"({}{{"final": "x + y", "name": "of_{}"}})", measures.empty() ? "" : ", ",
                            op_name(Op(op)));
  Model model = model_of(fmt::format(R"({{
    "system": {{"equations": {{"x": "0", "y": "0"}}}}, "initial": {{"x": "a", "y": "b"}}, "until": 0, "step": 1,
    "sweep": {{
      "a": [0, 1e-40, 1e-9, 0.03, 0.5, 0.999, 1, 1.3, 2.5, 7, 31.4, 80, 600, 54321, 3e9, 1e15, 1e22, 3e30,
            -1e-9, -0.4, -1, -2.5, -80, -1e22],
      "b": [-3, -0.75, 0.5, 1, 2.5]
    }},
    "precision": "{}", "measure": [{}]}})",
                                     precision, measures));
  const Expr x = model.variables[0].symbol, y = model.variables[1].symbol;
  for (int op = first_operation; op <= last_operation; ++op) {
    const int arguments = arity(Op(op));
    model.measures.at(op - first_operation).formula = model.graph.apply(
        Op(op), x, arguments > 1 ? y : Expr{}, arguments > 2 ? model.graph.constant(0.25) : Expr{});
  }
  return model;
}

template <class Real>
void expect_the_c_librarys_values(const std::string& precision) {
  using Limits = std::numeric_limits<Real>;
  constexpr double ulps = 5;  // CUDA documents up to 4, and the C library errs too
  const JobResult result = run_model(every_operation(precision), "cuda");
  ASSERT_EQ(result.count("ok"), 24 * 5);
  for (int op = first_operation; op <= last_operation; ++op) {
    const std::vector<double>& values = result[fmt::format("of_{}", op_name(Op(op)))];
    for (std::size_t i = 0; i < values.size(); ++i) {
      const Real a = result["a"][i], b = result["b"][i], expected = evaluate(Op(op), a, b, 0.25);
      const double ulp = std::max(Limits::epsilon() * std::abs(expected), Limits::denorm_min());
      const bool agrees = std::isfinite(expected)
                              ? std::abs(values[i] - expected) <= ulps * ulp
                              : values[i] == expected || (std::isnan(expected) && std::isnan(values[i]));
      EXPECT_TRUE(agrees) << fmt::format("{}({}, {}) is {}, not {}", op_name(Op(op)), a, b, values[i],
                                         expected);
    }
  }
}

TEST(CudaFunctions, AgreeWithTheCLibraryInDouble) { expect_the_c_librarys_values<double>("double"); }

TEST(CudaFunctions, AnAngleInTheRatesIsPreciseUpTo7e13AndThenGivesAStatus) {
  const JobResult result = run_model(model_of(R"j({
    "system": {"equations": {"a": "1e-30", "b": "2e-30", "c": "3e-30", "s": "sin(a)", "t1": "cos(b)", "u": "sin(c)*cos(c)"}},
    "initial": {"a": "x", "b": "x", "c": "x", "s": 0, "t1": 0, "u": 0}, "until": 1, "step": 1, "method": "leapfrog",
    "sweep": {"x": [2.5, -3.1e9, 5e12, -6.9e13, 7.1e13, -1e300]}})j"),
                                     "cuda");
  for (std::size_t m = 0; m < 4; ++m) {
    const double x = result["x"][m];
    EXPECT_NEAR(result["s"][m], std::sin(x), 1e-15) << x;
    EXPECT_NEAR(result["t1"][m], std::cos(x), 1e-15) << x;
    EXPECT_NEAR(result["u"][m], std::sin(x) * std::cos(x), 1e-15) << x;
  }
  EXPECT_EQ(result.count("nonfinite"), 2);
}

TEST(CudaFunctions, AgreeWithTheCLibraryInFloat) { expect_the_c_librarys_values<float>("float"); }

}  // namespace
}  // namespace twinleap::test
