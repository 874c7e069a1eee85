#include <gtest/gtest.h>
#include <rapidcheck/gtest.h>

#include <cmath>

#include "algebra/circuit.hpp"
#include "algebra/passes.hpp"
#include "formula/derivative.hpp"
#include "formula/sheet.hpp"
#include "text/format.hpp"

namespace twinleap::testing_formulas {
namespace {

int pick(int count) { return *rc::gen::resize(100, rc::gen::inRange(0, count)); }

/// Smooth and finite for positive x, y and z. Its parts recur, as those of real formulas do.
std::string random_formula(int operations) {
  static const std::vector<std::string> shapes{"({0} + {1})",
                                               "({0} - {1})",
                                               "({0}*{1})",
                                               "({0}*{1} - 2*{0})",
                                               "(0.3*{0} + {1})",
                                               "({0}/x)",
                                               "(y^2*{0})",
                                               "({0}/(1 + 2/x))",
                                               "({0}/(2 + sin({1})))",
                                               "({0}/(1 + {1}^2))",
                                               "({0}^2)",
                                               "(-{0})",
                                               "sin({0})",
                                               "cos({0})",
                                               "({0}*cos(x - y) + sin(y))",
                                               "(sin({0})^2 + cos({0})^2*{1})",
                                               "(1 + {0}^2)^(-1.5)",
                                               "({0}*sqrt(x + z))",
                                               "({0}*z^1.5)",
                                               "({0}*y^0.3)",
                                               "exp(-{0}^2)",
                                               "log(z + {0}^2)",
                                               "atan2({0}, y)",
                                               "tanh({0})",
                                               "tan(sin({0}))"};
  std::vector<std::string> parts{"x", "y", "z"};
  const auto recent = [&] { return parts[parts.size() - 1 - pick(std::min<int>(parts.size(), 5))]; };
  for (int i = 0; i < operations; ++i) {
    const std::string& shape = shapes[pick(static_cast<int>(shapes.size()))];
    const std::string first = recent();
    parts.push_back("(" + fmt::format(fmt::runtime(shape), first, recent()) + ")");
  }
  return parts.back() + " + " + parts[parts.size() - 2];
}

std::vector<double> random_point(std::size_t size) {
  std::vector<double> point(size);
  for (double& x : point) x = 0.4 + pick(1000) / 1000.0;
  return point;
}

bool agree(std::span<const double> found, std::span<const double> expected, double tolerance) {
  return std::equal(found.begin(), found.end(), expected.begin(), expected.end(), [&](double a, double b) {
    return std::abs(a - b) <= tolerance * std::max(1.0, std::abs(b));
  });
}

RC_GTEST_PROP(RandomFormula, HasTheDerivativesOfFiniteDifferences, ()) {
  Sheet sheet;
  const Expr f = sheet.parse(random_formula(6));
  const std::vector<double> at = random_point(3);
  const std::vector<double> reverse = values_of(sheet.graph, gradient(sheet.graph, f, sheet.symbols), at);
  std::vector<double> differences, forward;
  for (std::size_t i = 0; i < at.size(); ++i) {
    const auto across = [&](double h) {
      std::vector<double> above = at, below = at;
      above[i] += h;
      below[i] -= h;
      return sheet.value(f, above) - sheet.value(f, below);
    };
    differences.push_back((8 * across(1e-5) - across(2e-5)) / 12e-5);
    const Expr one = sheet.graph.constant(1);
    forward.push_back(
        sheet.value(directional_derivative(sheet.graph, {&f, 1}, {&sheet.symbols[i], 1}, {&one, 1})[0], at));
  }
  RC_ASSERT(agree(reverse, differences, 1e-7));
  RC_ASSERT(agree(forward, reverse, 1e-11));
}

// The search would hide a wrong rewriting by refusing it, so each is tested without the search.
RC_GTEST_PROP(RandomFormula, KeepsItsValueUnderEachRewriting, ()) {
  Sheet sheet;
  std::vector<Expr> roots = gradient(sheet.graph, sheet.parse(random_formula(7)), sheet.symbols);
  roots.push_back(sheet.parse(random_formula(4)));
  const FixedSymbols fixed{false, false, pick(2) == 0};
  const std::vector<double> at = random_point(3), expected = values_of(sheet.graph, roots, at);
  Program program = extract_program(sheet.graph, roots);
  const auto apply = [&](const char* name, const std::optional<Program>& result) {
    RC_LOG() << name << '\n';
    if (result) program = *result;
    RC_ASSERT(agree(values_of(program.graph, program.roots, at), expected, 1e-10));
  };
  apply("simplify", simplify(program, fixed,
                             {static_cast<Simplification::Together>(pick(3)), pick(2) == 0, pick(2) == 0}));
  apply("powers", expand_powers(program, fixed));
  apply("angles", add_angles(program, fixed, static_cast<AngleRule>(pick(2))));
  apply("reciprocals", share_reciprocals(program, fixed, 8, {}));
  apply("fusion", fuse_products(program, fixed));
  Circuit circuit(program, fixed, {});
  anneal(circuit, 30, pick(1000));
  apply("annealing", circuit.program());
}

RC_GTEST_PROP(RandomFormula, GivesAnOptimisedFlowWithTheWrittenRates, ()) {
  const char* options[] = {"", R"("measure": ["lyapunov_spectrum"],)",
                           R"("method": {"time_transform": "x^2"},)",
                           R"("method": {"time_transform": "x^2"}, "precision": "float",)",
                           R"("method": {"time_transform": "x + 2"}, "measure": ["lyapunov"],)"};
  const char* option = options[pick(5)];
  const Model model = model_of(option + fmt::format(R"("system": {{"coordinates": ["x"], "momenta": ["y"],
      "hamiltonian": "z*x*y + {}"}}, "sweep": {{"z": [1, 2]}}, "initial": {{"x": 1, "y": 1}})",
                                                    random_formula(3)));
  const Optimised flow = optimise_flow(model);
  const std::vector<double> at = random_point(model.graph.symbol_count());
  RC_ASSERT(
      agree(values_of(flow.graph, flow.roots, at), values_of(model.graph, written_rates(model), at), 1e-10));
  const Optimised energy = optimise_formulas(model, {&*model.hamiltonian, 1});
  RC_ASSERT(agree(values_of(energy.graph, energy.roots, at),
                  values_of(model.graph, {&*model.hamiltonian, 1}, at), 1e-12));
}

RC_GTEST_PROP(RandomFormula, GivesOptimisedAccelerationsThatAreThePlainDerivatives, ()) {
  const char* measures = pick(2) == 0 ? "" : R"("measure": ["lyapunov_spectrum"],)";
  Model model = model_of(measures + fmt::format(R"("system": {{"equations": {{"x": "{}", "y": "z*t*y + x"}}}},
      "sweep": {{"z": [1, 2]}}, "initial": {{"x": 1, "y": 1}}, "method": {{"scheme": "dormand12"}})",
                                                random_formula(3)));
  std::vector<Expr> expected = written_rates(model), symbols{model.time}, changes{model.graph.constant(1)};
  for (const Component& c : model.flow.state) symbols.push_back(c.symbol);
  for (const auto& tangent : model.flow.tangents)
    for (const Component& c : tangent) symbols.push_back(c.symbol);
  changes.insert(changes.end(), expected.begin(), expected.end());
  for (const Expr e : directional_derivative(model.graph, written_rates(model), symbols, changes))
    expected.push_back(e);
  const Optimised both = with_accelerations(model, optimise_flow(model));
  const std::vector<double> at = random_point(model.graph.symbol_count());
  RC_ASSERT(agree(values_of(both.graph, both.roots, at), values_of(model.graph, expected, at), 1e-9));
}

}  // namespace
}  // namespace twinleap::testing_formulas
