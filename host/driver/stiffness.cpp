#include "driver/stiffness.hpp"

#include <cmath>
#include <numeric>

#include "formula/derivative.hpp"
#include "formula/evaluator.hpp"
#include "model/stiffness.hpp"

namespace twinleap {
namespace {

double length_of(std::span<const double> vector) {
  return std::sqrt(std::inner_product(vector.begin(), vector.end(), vector.begin(), 0.0));
}

/// The rates and their Jacobian at one point.
class Linearisation {
 public:
  Linearisation(const Model& model, const LiveMember& at) : graph_(model.graph) {
    const std::vector<Expr> symbols = of_variables(model, &Variable::symbol),
                            rates = of_variables(model, &Variable::rate);
    for (std::size_t v = 0; v < symbols.size(); ++v) direction_.push_back(graph_.new_symbol());
    changes_ = directional_derivative(graph_, rates, symbols, direction_);
    values_.resize(graph_.symbol_count());
    for (const Input& input : model.ensemble.inputs) set(input.symbol, input.value(at.member));
    set(model.time, at.time);
    for (std::size_t v = 0; v < symbols.size(); ++v) set(symbols[v], at.variables[v]);
    Evaluator evaluate(graph_, rates);
    const std::span<const double> values = evaluate(values_);
    rates_.assign(values.begin(), values.end());
  }

  const std::vector<double>& rates() const { return rates_; }

  /// The eigenvalue of the largest size, by power iteration, if it is close to real. Otherwise NaN.
  double leading_eigenvalue() {
    constexpr int iterations = 40;
    Evaluator multiply(graph_, changes_);
    std::vector<double> vector(direction_.size());
    for (std::size_t v = 0; v < vector.size(); ++v) vector[v] = kernels::random_fraction(1, v) - 0.5;
    double along = 0, length = 0;
    for (int i = 0; i < iterations; ++i) {
      for (std::size_t v = 0; v < vector.size(); ++v) set(direction_[v], vector[v]);
      const std::span<const double> image = multiply(values_);
      along = std::inner_product(image.begin(), image.end(), vector.begin(), 0.0);
      length = length_of(image);
      for (std::size_t v = 0; v < vector.size(); ++v) vector[v] = image[v] / length;
      // An oscillation may pass through its own direction, but does not stay there.
      if (i >= iterations / 2 && !(std::abs(along) > 0.9 * length)) return NAN;
    }
    return along;
  }

 private:
  void set(Expr symbol, double value) { values_[graph_[symbol].symbol] = value; }

  Graph graph_;
  std::vector<Expr> direction_, changes_;
  std::vector<double> values_, rates_;
};

/// A change of a variable that may be no more than the error of some steps.
double noise(const Tolerance& tolerance, double value) {
  return 100 * tolerance.absolute + std::min(100 * tolerance.relative, 0.03) * std::abs(value);
}

}  // namespace

std::optional<double> stiff_decay_time(const Model& model, const LiveMember& at, double step) {
  const bool copes = watches_stiffness(model) || model.method.scheme.family == Family::rosenbrock;
  if (!model.tolerance || copes) return {};
  Linearisation near(model, at);
  const double decay_time = -1 / (std::copysign(1.0, step) * near.leading_eigenvalue());
  // The explicit methods are stable up to a few decay times.
  const double reach = std::abs(step) / decay_time;
  if (!(reach > 0.1 && reach < 30)) return {};
  for (std::size_t v = 0; v < at.variables.size(); ++v) {
    const double x = at.variables[v];
    if (!(std::abs(near.rates()[v]) * decay_time <= 1e-2 * std::abs(x) + noise(*model.tolerance, x)))
      return {};
  }
  return decay_time;
}

bool has_moved(const Tolerance& tolerance, const LiveMember& before, const LiveMember& after) {
  for (std::size_t v = 0; v < after.variables.size(); ++v)
    if (std::abs(after.variables[v] - before.variables[v]) > noise(tolerance, after.variables[v]))
      return true;
  return false;
}

}  // namespace twinleap
