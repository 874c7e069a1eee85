#include "algebra/metric.hpp"

#include <gmock/gmock.h>

#include <cmath>

#include "formula/derivative.hpp"
#include "formula/sheet.hpp"
#include "text/format.hpp"

namespace twinleap::testing_formulas {
namespace {

/// The symbols are r, h and a, then the differentials d0.., then the momenta p0...
struct Spacetime {
  explicit Spacetime(std::size_t dimensions) : n(dimensions), sheet(names(dimensions)) {
    sheet.define("s2", "sin(h)^2");
    sheet.define("S", "r^2 + a^2*cos(h)^2");
    sheet.define("D", "r^2 - 2*r + a^2");
  }

  static std::vector<std::string> names(std::size_t n) {
    std::vector<std::string> all{"r", "h", "a"};
    for (std::size_t i = 0; i < 2 * n; ++i) all.push_back(fmt::format("{}{}", i < n ? 'd' : 'p', i % n));
    return all;
  }

  std::span<const Expr> differentials() const { return std::span(sheet.symbols).subspan(3, n); }
  std::span<const Expr> momenta() const { return std::span(sheet.symbols).subspan(3 + n); }
  Expr hamiltonian(Expr line_element) {
    return hamiltonian_of_metric(sheet.graph, line_element, differentials(), momenta());
  }

  std::size_t n;
  Sheet sheet;
};

/// Lowering a velocity with the line element and raising it with H must give it back.
void expect_inverse(std::size_t n, const std::string& text, std::vector<double> at = {3.1, 0.8, 0.6}) {
  Spacetime space(n);
  Graph& graph = space.sheet.graph;
  const Expr line_element = space.sheet.parse(text), hamiltonian = space.hamiltonian(line_element);
  for (std::size_t i = 0; i < n; ++i) at.push_back(std::cos(static_cast<double>(1 + 2 * i)));
  for (const double twice : values_of(graph, gradient(graph, line_element, space.differentials()), at))
    at.push_back(twice / 2);
  const std::vector<double> velocity = values_of(graph, gradient(graph, hamiltonian, space.momenta()), at);
  for (std::size_t i = 0; i < n; ++i) EXPECT_NEAR(velocity[i], at[3 + i], 1e-11) << text;
}

const std::string boyer_lindquist =
    "-(1 - 2*r/S)*d0^2 - 4*a*r*s2/S*d0*d3 + S/D*d1^2 + S*d2^2 + (r^2 + a^2 + 2*r*a^2*s2/S)*s2*d3^2";

TEST(Metric, IsInverted) {
  expect_inverse(1, "exp(r)*d0*d0");
  expect_inverse(3, "(1 - 2/r)*d0^2 - d1^2/(1 - 2/r) - r^2*d2^2");
  expect_inverse(2, "-d0*d1/r");                                  // null coordinates
  expect_inverse(3, "-(1 - 2/r)*d0^2 + 2*d0*d1 + r^2*d2^2");      // Eddington-Finkelstein
  expect_inverse(3, "-d0^2 + (d1 + sqrt(2/r)*d0)^2 + r^2*d2^2");  // Painleve-Gullstrand
  expect_inverse(2, "d0^2 + (d1 + r*d0)^2 + 1e-9*d0*d1");         // all but a sum of squares
  expect_inverse(2, "if(r > 1, r*d0^2, d0^2) + abs(h)*d0*d1 - d1^2");
  expect_inverse(4, boyer_lindquist);
  expect_inverse(4, "-D/S*(d0 - a*s2*d3)^2 + s2/S*((r^2 + a^2)*d3 - a*d0)^2 + S/D*d1^2 + S*d2^2");
  expect_inverse(4, "-(1 - 2*r/S)*(d0 - a*s2*d3)^2 + 2*(d0 - a*s2*d3)*(d1 - a*s2*d3) + S*(d2^2 + s2*d3^2)");
  expect_inverse(
      4,
      "-d0^2 + d1^2 + d2^2 + d3^2 + 2*r^3/(r^4 + a^2*h^2)*(d0 + (r*h + a)/D*d1 + (r - a*h)/S*d2 + h/r*d3)^2");
}

TEST(Metric, IsInvertedInManyDimensions) {
  std::string text = "2*d0*d1", form = "d1";
  for (int i = 2; i < 10; ++i) {
    text += fmt::format(" + (r + {0})*d{0}^2", i);
    form += fmt::format(" + sin({0}*h)*d{0}", i);
  }
  expect_inverse(10, text + " + (" + form + ")^2");
}

TEST(Metric, HasNoSingularityOnTheErgosphereOrAtAnAdvancedHorizon) {
  expect_inverse(4, boyer_lindquist, {2, std::acos(0.0), 0.6});
  expect_inverse(2, "-(1 - 2/r)*d0^2 + 2*d0*d1", {2, 0, 0});
}

TEST(Metric, KeepsTheDigitsNearAMultipleRoot) {
  Spacetime space(2);
  const Expr h = space.hamiltonian(space.sheet.parse("(r - 1000)^4*d0^2 + 2*d0*d1 + d1^2"));
  const double bump = std::pow(0.125, 4);
  EXPECT_DOUBLE_EQ(space.sheet.value(h, {1000.125, 0, 0, 0, 0, 0, 1}), bump / (bump - 1) / 2);
}

TEST(Metric, IsRefusedWithTheCause) {
  const std::pair<const char*, const char*> cases[] = {{"d0^2", "degenerate"},
                                                       {"(d0 + r*d1)^2", "degenerate"},
                                                       {"s2*d0^2 + 2*sin(h)*d0*d1/3 + d1^2/9", "degenerate"},
                                                       {"d0^2 + (s2 + cos(h)^2 - 1)*d1^2", "degenerate"},
                                                       {"d0^2 + d1", "quadratic"},
                                                       {"d0^2 + d1^2 + r", "quadratic"},
                                                       {"d0^2 + d1^3", "quadratic"},
                                                       {"sqrt(d0^2 + d1^2)", "quadratic"}};
  for (const auto& [text, cause] : cases) {
    Spacetime space(2);
    const Expr line_element = space.sheet.parse(text);
    EXPECT_THAT([&] { space.hamiltonian(line_element); },
                testing::ThrowsMessage<std::domain_error>(testing::HasSubstr(cause)))
        << text;
  }
}

}  // namespace
}  // namespace twinleap::testing_formulas
