#include "codegen/declarations.hpp"

#include <fmt/core.h>

#include "algebra/optimise.hpp"

namespace twinleap {
namespace {

std::map<std::uint32_t, Expr> values_of_fixed_symbols(const Model& model) {
  std::map<std::uint32_t, Expr> fixed;
  for (const Input& input : model.ensemble.inputs) fixed[model.graph[input.symbol].symbol] = input.symbol;
  for (const Component& c : model.flow.state) {
    if (c.conserved) fixed[model.graph[c.symbol].symbol] = c.initial;
  }
  return fixed;
}

FormulaWriter::Moving look_up_in(const std::map<std::uint32_t, std::string>& names) {
  return [&names](std::uint32_t symbol) {
    const auto found = names.find(symbol);
    return found == names.end() ? std::string() : found->second;
  };
}

}  // namespace

Declarations::Declarations(const Model& model, const PointLayout& layout)
    : model_(model),
      layout_(layout),
      writer_(model.graph, values_of_fixed_symbols(model), number(model.time)),
      at_moment_(point_names("at.point")) {
  at_moment_[number(model.time)] = "x.time(at)";
}

std::map<std::uint32_t, std::string> Declarations::point_names(std::string_view array) const {
  std::map<std::uint32_t, std::string> names;
  for (std::size_t i = 0; i < layout_.entries.size(); ++i) {
    names[number(layout_.entries[i].component->symbol)] = fmt::format("{}[{}]", array, i);
  }
  return names;
}

std::string Declarations::declare(const Graph& graph, Expr root) {
  const Statements code = writer_.write(graph, {&root, 1}, 1, look_up_in(at_moment_));
  const std::string body = fmt::format("{}    return {};\n", code.text, code.results[0]);
  const auto [entry, is_new] = types_.try_emplace(body, fmt::format("F{}", types_.size()));
  if (is_new) {
    text_ += fmt::format(
        "struct {} {{\n  template <class X, class Real = typename X::Real>\n"
        "  static TWINLEAP_INLINE Real value(const X& x, const typename X::Instant& at) {{\n{}  }}\n}};\n",
        entry->second, body);
  }
  return entry->second;
}

std::string Declarations::formula(Expr e) {
  const Optimised optimised = optimise_formulas(model_, {&e, 1});
  return declare(optimised.graph, optimised.roots[0]);
}

std::string Declarations::plain_formula(Expr e) { return declare(setup(), e); }

std::string Declarations::measure(std::size_t index, const std::string& type) {
  std::string name = fmt::format("M{}", index);
  text_ += fmt::format("using {} = {};\n", name, type);
  const Node& symbol = model_.graph[model_.measures[index].symbol];
  if (symbol.op == Op::symbol) at_moment_[symbol.symbol] = fmt::format("Reading<{}>::value(x, at)", name);
  return name;
}

std::map<std::uint32_t, std::string> Declarations::stage_names() {
  auto names = point_names("z");
  names[number(model_.time)] = "t";
  if (const auto elapsed = model_.flow.elapsed) {
    names[number(model_.time)] = fmt::format("{}::value(x, x.now) + {}", plain_formula(model_.from),
                                             names.at(number(model_.flow.state[*elapsed].symbol)));
  }
  return names;
}

Statements Declarations::integrand(Expr formula) {
  const auto transform = model_.method.time_transform;
  Optimised parts = optimise_formulas(model_, std::array{formula, transform.value_or(formula)});
  const Expr rate = transform ? parts.graph.multiply(parts.roots[0], parts.roots[1]) : parts.roots[0];
  return writer_.write(parts.graph, {&rate, 1}, 1, look_up_in(stage_names()));
}

Statements Declarations::rates(SinusoidFinder* sinusoids) {
  const Optimised flow = optimise_flow(model_);
  std::vector<Expr> roots;
  roots.reserve(layout_.entries.size());
  for (const PointLayout::Entry& entry : layout_.entries) roots.push_back(flow.roots[entry.rate]);
  return writer_.write(flow.graph, roots, layout_.state_size, look_up_in(stage_names()), sinusoids);
}

Statements Declarations::start(std::span<const Expr> roots) const {
  std::map<std::uint32_t, std::string> names;
  for (const Input& input : model_.ensemble.inputs) {
    names.emplace(number(input.symbol), fmt::format("inputs[{}]", names.size()));
  }
  return writer_.write_setup(roots, look_up_in(names));
}

}  // namespace twinleap
