#include "algebra/optimise.hpp"

#include <algorithm>
#include <cmath>

#include "algebra/passes.hpp"
#include "algebra/random.hpp"
#include "algebra/search.hpp"
#include "formula/derivative.hpp"
#include "formula/evaluator.hpp"
#include "model/model.hpp"

namespace twinleap {
namespace {

template <class Part>
std::vector<Expr> each_part(const std::vector<Part>& parts, Expr Part::*member) {
  std::vector<Expr> found;
  found.reserve(parts.size());
  for (const Part& part : parts) found.push_back(part.*member);
  return found;
}

std::optional<Expr> hamiltonian_of_rates(const Model& model) {
  return model.flow.canonical ? model.flow.hamiltonian : std::nullopt;
}

FixedSymbols fixed_symbols(const Model& model) {
  FixedSymbols fixed(model.graph.symbol_count());
  for (const Input& input : model.ensemble.inputs) fixed[model.graph[input.symbol].symbol] = true;
  for (const Expr nudge : model.nudges) fixed[model.graph[nudge].symbol] = true;
  for (const Component& c : model.flow.state) fixed[model.graph[c.symbol].symbol] = c.conserved;
  return fixed;
}

/// The start of an imaginary member, so that a sweep's ranges and the job's data have no say in the
/// arithmetic.
std::vector<double> typical_start(const Model& model) {
  std::vector<double> values(model.graph.symbol_count(), NAN);
  RandomGenerator random(1);
  for (const Input& input : model.ensemble.inputs)
    values[model.graph[input.symbol].symbol] = random.between(0.2, 0.8);
  for (const Expr nudge : model.nudges) values[model.graph[nudge].symbol] = 0;
  const Program starts = extract_program(model.graph, each_part(model.flow.state, &Component::initial));
  Evaluator initial(starts.graph, starts.roots);
  const std::span<const double> start = initial(values);
  for (std::size_t i = 0; i < start.size(); ++i)
    values[model.graph[model.flow.state[i].symbol].symbol] = start[i];
  return values;
}

/// Each variable is about as large as what its rate adds in some time common to all, and as its start.
Program size_relations(const Model& model) {
  const auto& state = model.flow.state;
  if (model.graph.reachable(each_part(state, &Component::rate)).size() > largest_annealed) return {};
  Program relations;
  Graph& graph = relations.graph;
  const auto copy = [&](Expr Component::*part) {
    return copy_formulas(model.graph, each_part(state, part), graph);
  };
  const std::vector<Expr> symbols = copy(&Component::symbol), rates = copy(&Component::rate),
                          starts = copy(&Component::initial);
  const Expr duration = graph.symbol(model.graph.symbol_count());
  const Expr time = copy_formulas(model.graph, {&model.time, 1}, graph)[0];
  if (!model.flow.elapsed) relations.roots.push_back(graph.subtract(time, duration));
  for (std::size_t i = 0; i < state.size(); ++i)
    relations.roots.push_back(graph.subtract(symbols[i], graph.multiply(duration, rates[i])));
  for (std::size_t i = 0; i < state.size(); ++i)
    relations.roots.push_back(graph.subtract(starts[i], symbols[i]));
  return relations;
}

SearchSetting search_setting(const Model& model) {
  std::vector<Expr> written = model.flow.rates;
  if (const auto hamiltonian = hamiltonian_of_rates(model)) written = {*hamiltonian};
  if (model.flow.pace) written.push_back(*model.flow.pace);
  return {arithmetic_of(model),
          {typical_start(model), size_relations(model)},
          subtracted_symbols(extract_program(model.graph, written), fixed_symbols(model))};
}

/// Whether a rewriting has made a root's slope infinite, or hidden the factor that cancels it. x^1.5 may
/// become a sum times sqrt(x), whose derivative is not a number at 0.
bool is_steeper(const Model& model, Program form, Program written) {
  const auto count = [&](Program& program) {
    const std::vector<Expr> symbols = copy_formulas(model.graph, model.flow.varied, program.graph);
    return steep_root_count(program.graph, program.roots, symbols);
  };
  return count(form) > count(written);
}

/// The rates again, from each simplified form of a generator: `scale` times Hamilton's equations for the
/// variables, and the rest as they are.
std::vector<Program> rates_by_generator(const Model& model, Expr generator, std::optional<Expr> scale,
                                        std::span<const Expr> rates, const FixedSymbols& fixed) {
  const Program written = extract_program(model.graph, {&generator, 1});
  if (!is_worth_searching(written)) return {};
  const std::size_t count = model.variables.size(), half = count / 2;
  std::vector<Program> forms = simplified_forms(written, fixed);
  std::erase_if(forms, [&](const Program& form) { return is_steeper(model, form, written); });
  for (Program& form : forms) {
    Graph& graph = form.graph;
    const std::vector<Expr> slopes =
        gradient(graph, form.roots[0],
                 copy_formulas(model.graph, each_part(model.variables, &Variable::symbol), graph));
    const Expr factor = scale ? copy_formulas(model.graph, {&*scale, 1}, graph)[0] : graph.constant(1);
    std::vector<Expr> roots;
    for (std::size_t i = 0; i < count; ++i)
      roots.push_back(graph.multiply(factor, i < half ? slopes[half + i] : graph.negate(slopes[i - half])));
    for (const Expr rest : copy_formulas(model.graph, rates.subspan(count), graph)) roots.push_back(rest);
    form = extract_program(graph, roots);
  }
  return forms;
}

Program cheapest_rates(const Model& model, std::span<const Expr> rates, std::optional<Expr> generator,
                       std::optional<Expr> scale, const SearchSetting& setting) {
  std::vector<Program> alternatives;
  if (generator) alternatives = rates_by_generator(model, *generator, scale, rates, setting.fixed);
  return cheapest_program(extract_program(model.graph, rates), alternatives, setting);
}

/// The first tangent vector's rates, as the derivative of some form of the system's own rates.
Program tangent_of(const Model& model, Program field) {
  Graph& graph = field.graph;
  const auto copy = [&](const std::vector<Expr>& roots) { return copy_formulas(model.graph, roots, graph); };
  const std::vector<Expr> symbols = copy(model.flow.varied);
  const std::vector<Expr> direction = copy(each_part(model.flow.tangents[0], &Component::symbol));
  std::vector<Expr> rates = directional_derivative(graph, field.roots, symbols, direction);
  if (const auto g = model.flow.pace)
    for (Expr& rate : rates) rate = graph.multiply(copy({*g})[0], rate);
  rates.resize(direction.size());  // A parameter's component does not change.
  return extract_program(graph, rates);
}

/// The state's rates, then the first tangent vector's.
Program with_first_tangent(const Model& model, SearchSetting setting, const Program& state) {
  const std::vector<Expr> rates = model.flow.rates;
  const Program written = extract_program(model.graph, each_part(model.flow.tangents[0], &Component::rate));
  std::vector<Program> alternatives;
  if (is_worth_searching(written) && !model.flow.has_fallback) {
    const bool transformed = model.flow.pace.has_value();
    const Program field =
        transformed ? cheapest_rates(model, rates, hamiltonian_of_rates(model), {}, setting) : state;
    if (!is_steeper(model, field, extract_program(model.graph, rates)))
      alternatives.push_back(tangent_of(model, field));
  }
  setting.known = state;
  return cheapest_program(written, alternatives, setting);
}

/// The other tangent vectors take the first one's formulas.
void add_other_tangents(const Model& model, Program& flow) {
  const auto symbols_of = [&](const std::vector<Component>& tangent) {
    return copy_formulas(model.graph, each_part(tangent, &Component::symbol), flow.graph);
  };
  const auto& tangents = model.flow.tangents;
  const std::vector<Expr> first = symbols_of(tangents[0]);
  const std::vector<Expr> rates(flow.roots.end() - static_cast<long>(first.size()), flow.roots.end());
  for (std::size_t k = 1; k < tangents.size(); ++k)
    for (const Expr rate : flow.graph.substitute(rates, first, symbols_of(tangents[k])))
      flow.roots.push_back(rate);
}

}  // namespace

Arithmetic arithmetic_of(const Model& model) {
  std::vector<bool> whole(model.graph.symbol_count(), true);
  const auto take_out = [&](Expr symbol) { whole[model.graph[symbol].symbol] = false; };
  take_out(model.time);
  for (const Input& input : model.ensemble.inputs) take_out(input.symbol);
  for (const Expr nudge : model.nudges) take_out(nudge);
  for (const Component& c : model.flow.state) take_out(c.symbol);
  for (const auto& tangent : model.flow.tangents)
    for (const Component& c : tangent) take_out(c.symbol);
  return {fixed_symbols(model), number_type(model.precision).has_float_range, std::move(whole),
          model.precision == Precision::float_float};
}

Optimised optimise_flow(const Model& model) {
  const SearchSetting setting = search_setting(model);
  const Flow& flow = model.flow;
  Program result = cheapest_rates(model, each_part(flow.state, &Component::rate),
                                  flow.generator ? flow.generator : hamiltonian_of_rates(model),
                                  flow.generator ? std::nullopt : model.flow.pace, setting);
  if (!flow.tangents.empty()) {
    result = with_first_tangent(model, setting, result);
    add_other_tangents(model, result);
  }
  return extract_program(result.graph, result.roots);
}

Optimised with_accelerations(const Model& model, const Optimised& flow) {
  SearchSetting setting = search_setting(model);
  const std::size_t state = model.flow.state.size(), rates = flow.roots.size();
  const auto add_accelerations = [&](const Program& known, std::size_t first, std::size_t count) {
    Program cheap = flow;
    const std::vector<Expr> derived =
        accelerations_of(model, cheap.graph, std::span(flow.roots).first(first + count));
    const Program written =
        extract_program(model.graph, std::span(model.flow.accelerations).subspan(first, count));
    setting.known = known;
    return cheapest_program(
        written, std::array{extract_program(cheap.graph, std::span(derived).subspan(first))}, setting);
  };
  // The state's come first and see no tangent vector, which so has no say in their bits.
  Program result =
      add_accelerations(extract_program(flow.graph, std::span(flow.roots).first(state)), 0, state);
  const std::vector<Expr> of_tangents =
      copy_formulas(flow.graph, std::span(flow.roots).subspan(state), result.graph);
  result.roots.insert(result.roots.begin() + static_cast<long>(state), of_tangents.begin(),
                      of_tangents.end());
  if (rates > state) {
    result = add_accelerations(result, state, model.flow.varied.size());
    add_other_tangents(model, result);
  }
  return extract_program(result.graph, result.roots);
}

Optimised optimise_formulas(const Model& model, std::span<const Expr> roots) {
  // A short formula is often a plane or a threshold, whose zeros must stay exactly where the user put them.
  constexpr double short_formula = 10;
  const FixedSymbols fixed = fixed_symbols(model);
  Optimised result;
  for (const Expr root : roots) {
    Program program = expand_products(extract_program(model.graph, {&root, 1}), fixed);
    if (program_cost(program, fixed).operations > short_formula)
      program = fuse_products(expand_powers(program, fixed), fixed);
    result.roots.push_back(copy_formulas(program.graph, program.roots, result.graph)[0]);
  }
  return result;
}

Cost cost_of(const Model& model, const Optimised& formulas) {
  return program_cost(formulas, fixed_symbols(model));
}

}  // namespace twinleap
