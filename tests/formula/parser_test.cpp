#include <gmock/gmock.h>

#include <cmath>
#include <numbers>

#include "formula/sheet.hpp"
#include "text/suggest.hpp"
#include "twinleap/error.hpp"

namespace twinleap::testing_formulas {
namespace {

using testing::ElementsAre;
using testing::HasSubstr;

template <class Parse>
std::string complaint_of(const std::string& text, Parse parse) {
  try {
    Sheet sheet({"x", "y", "p_phi", "θ"});
    parse(sheet.graph, text, sheet.scope());
  } catch (const FormulaError& error) {
    return error.what() + ("\n" + show_fault(text, error));
  }
  return "accepted";
}

std::string complaint(const std::string& text) {
  return complaint_of(text, [](auto&&... arguments) { return parse_formula(arguments...); });
}

std::string repeated(const std::string& piece, std::size_t count) {
  std::string text;
  while (count-- > 0) text += piece;
  return text;
}

TEST(Parser, GivesTheValuesOfMathematics) {
  const std::pair<const char*, double> cases[] = {// at x = 2, y = 3, z = 5
                                                  {"-2^2", -4},
                                                  {"2^3^2", 512},
                                                  {"x**-y", 0.125},
                                                  {"1/2", 0.5},
                                                  {"z - y - x", 0},
                                                  {"12/x/y", 2},
                                                  {"x*-y", -6},
                                                  {".5e1 + 5. + 1E+1", 20},
                                                  {"1.0D-3", 1e-3},
                                                  {"1e\u22123", 1e-3},
                                                  {"z \u2212 y \u2013 1", 1},
                                                  {"x×y·z÷10", 3},
                                                  {"x\u00A0+\ty", 5},
                                                  {"y² + x⁻¹", 9.5},
                                                  {"π", std::numbers::pi},
                                                  {"x < y < z", 1},
                                                  {"x < z < y", 0},
                                                  {"z > y > x", 1},
                                                  {"x ≤ 2", 1},
                                                  {"x != 2", 0},
                                                  {"x == 2", 1},
                                                  {"x > y && y > z || z > 1", 1},
                                                  {"not x > y and z", 1},
                                                  {"!(x or y)", 0},
                                                  {"if(x > y, 1, z)", 5},
                                                  {"where(x, y, z)", 3},
                                                  {"min(z, y, x) + max(x, y)", 5},
                                                  {"mod(-x, z)", 3},
                                                  {"hypot(y, 4)", 5},
                                                  {"log(8, x)", 3},
                                                  {"ln(exp(x))", 2},
                                                  {"pow(x, y) + exp2(y)", 16},
                                                  {"cot(x)*tan(x)", 1},
                                                  {"arcsin(1/x)", std::numbers::pi / 6},
                                                  {"arctan2(x, -x)", 0.75 * std::numbers::pi},
                                                  {"sec(x)*cos(x) + csc(x)*sin(x)", 2},
                                                  {"sech(x)*cosh(x) + csch(x)*sinh(x) + coth(x)*tanh(x)", 3},
                                                  {"round(-z/x)", -3},
                                                  {"round(0.49999999999999994)", 0},
                                                  {"trunc(-z/x)", -2},
                                                  {"clamp(z, x, y)", 3},
                                                  {"heaviside(x) + heaviside(-x) + heaviside(0)", 1.5},
                                                  {"cbrt(-8)", -2}};
  for (const auto& [text, value] : cases) EXPECT_DOUBLE_EQ(Sheet().value(text), value) << text;
}

TEST(Parser, ReservesNoName) {
  Sheet sheet({"pi", "and", "not", "sin", "λ₀"});
  const std::vector<double> at{3, 5, 7, 0, 11};
  EXPECT_EQ(sheet.value("pi + and*not + λ₀", at), 49);
  EXPECT_EQ(sheet.value("and and not > 1", at), 1);
  EXPECT_EQ(sheet.value("sin(sin) + not - 1", at), 6);
  EXPECT_THAT(names_in("b*sin(a) + pi > b and not c"), ElementsAre("b", "a", "pi", "c"));
  for (const char* name : {"x", "_1", "θ", "Ω_m", "ħ", "int"}) EXPECT_TRUE(is_valid_name(name)) << name;
  for (const char* name : {"", "1x", "a b", "a-b", "x²", "a×b", "\xff"})
    EXPECT_FALSE(is_valid_name(name)) << name;
}

TEST(Parser, PointsAtTheFault) {
  EXPECT_EQ(complaint("θ + pphi^2"),
            "unknown name 'pphi'\n    θ + pphi^2\n        ^^^^ did you mean 'p_phi'?");
  const std::string far = complaint(repeated("x +\n", 1000) + "$" + repeated(" + x", 1000));
  EXPECT_LT(far.size(), 250);
  EXPECT_EQ(far.rfind('$') - far.find('\n'), far.find('^') - far.rfind('\n'));
}

TEST(Parser, RefusesWhatIsAmbiguousWithTheLikelyFix) {
  const std::pair<const char*, const char*> cases[] = {{"2x", "'2*x'"},
                                                       {"x y", "'x*y'"},
                                                       {"2(x + 1)", "'2*('"},
                                                       {"x(y + 1)", "'x*('"},
                                                       {"2d-3", "'2*d'"},
                                                       {"1D2", "'1e2'"},
                                                       {"1 000", "'1000'"},
                                                       {"1_000", "'1000'"},
                                                       {"1.5x10^3", "'1.5*10'"},
                                                       {"\u0445", "'x'? (yours has U+0445)"},
                                                       {"sin^2(x)", "'sin(x)^2'"},
                                                       {"cos³(x)", "'cos(x)^3'"},
                                                       {"sin^-1(x)", "'asin(x)'"},
                                                       {"sin x", "'sin(x)'"},
                                                       {"Sin(x)", "'sin'?"},
                                                       {"e^x", "exp(x)"},
                                                       {"0,5", "point"},
                                                       {"1.2.3", "malformed"},
                                                       {"1e999", "range"},
                                                       {"(x", "never closed"},
                                                       {"x)", "never opened"},
                                                       {"x +", "too soon"},
                                                       {"x * / y", "expected a value"},
                                                       {" ", "empty"},
                                                       {"x = 1", "'=='"},
                                                       {"|x|", "abs(x)"},
                                                       {"x % 2", "mod("},
                                                       {"[x]", "round brackets"},
                                                       {"atan2(x)", "give it 2"},
                                                       {"min(x)", "at least 2"},
                                                       {"x\xC3", "UTF-8"},
                                                       {"np.sin(x)", "prefix"}};
  for (const auto& [text, remedy] : cases) EXPECT_THAT(complaint(text), HasSubstr(remedy)) << text;
}

TEST(Parser, HasLimits) {
  EXPECT_EQ(complaint(repeated("(", 200) + "x" + repeated(")", 200)), "accepted");
  for (const char* piece : {"(", "-", "x^", "!", "sin("})
    EXPECT_THAT(complaint(repeated(piece, 100'000) + "x"), HasSubstr("nested more than 200")) << piece;
  EXPECT_THAT(complaint(std::string(max_formula_bytes + 1, 'x')), HasSubstr("longer than"));
}

TEST(Graph, RefusesToOutgrowItsLimit) {
  if (std::getenv("TWINLEAP_SLOW_TESTS") == nullptr) GTEST_SKIP();
  Graph graph;
  while (graph.size() < Graph::max_size) graph.new_symbol();
  EXPECT_THROW(graph.new_symbol(), InputError);
}

TEST(Condition, IsOneOrZero) {
  Sheet sheet;
  sheet.define("inside", "x < 7");
  const std::pair<const char*, double> cases[] = {
      {"x < y", 1},     {"x >= z", 0},     {"x < z and x < y", 1}, {"x < z or x < y", 1},
      {"not x < z", 0}, {"0 < x < 10", 1}, {"inside", 1},          {"!(inside && y > 1) || z < 1", 0},
      {"1 > 2", 0}};
  for (const auto& [text, truth] : cases)
    EXPECT_EQ(sheet.value(parse_condition(sheet.graph, text, sheet.scope()), {2, 3, 5}), truth) << text;
  EXPECT_EQ(sheet.value(parse_condition(sheet.graph, "x == 2 and y != 2", sheet.scope(), Equality::allowed),
                        {2, 3, 5}),
            1);
  const auto parse_watched = [](Graph& graph, std::string_view text, const Names& names) {
    return parse_condition(graph, text, names);
  };
  for (const char* text : {"x == 0", "x != y", "x < 1 or y == 2"})
    EXPECT_THAT(complaint_of(text, parse_watched), HasSubstr("equality")) << text;
  EXPECT_THAT(complaint_of("x - 4", parse_watched), HasSubstr("not a condition"));
}

TEST(Suggestion, IsOnlyMadeWhenClose) {
  const std::vector<std::string> words{"tolerance", "step", "stop", "p_phi", "M", "lyapunov_spectrum"};
  EXPECT_EQ(closest("tolerence", words), "tolerance");
  EXPECT_EQ(closest("tol", words), "tolerance");
  EXPECT_EQ(closest("setp", words), "step");
  EXPECT_EQ(closest("m", words), "M");
  EXPECT_EQ(closest("q", words), std::nullopt);
  EXPECT_EQ(closest("banana", words), std::nullopt);
}

}  // namespace
}  // namespace twinleap::testing_formulas
