#include "codegen/declarations.hpp"

#include "algebra/program.hpp"
#include "formula/rounding.hpp"
#include "text/format.hpp"

namespace twinleap {
namespace {

std::map<std::uint32_t, Expr> values_of_fixed_symbols(const Model& model) {
  std::map<std::uint32_t, Expr> fixed;
  for (const Input& input : model.ensemble.inputs) fixed[model.graph[input.symbol].symbol] = input.symbol;
  for (const Expr nudge : model.nudges) fixed[model.graph[nudge].symbol] = Expr{};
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
      flow_(optimise_flow(model)),
      at_moment_(point_names("at.point")) {
  at_moment_[number(model.time)] = "x.time(at)";
}

std::map<std::uint32_t, std::string> Declarations::point_names(std::string_view array) const {
  std::map<std::uint32_t, std::string> names;
  for (std::size_t i = 0; i < layout_.entries.size(); ++i) {
    names[number(layout_.entries[i].component->symbol)] = fmt::format("{}[{}]", array, i);
  }
  const std::vector<Surface>& surfaces = model_.flow.watch.surfaces;
  for (std::size_t j = 0; j < surfaces.size(); ++j) {
    names[number(surfaces[j].mode)] = fmt::format("x.mode[{}]", j);
    if (const auto sliding = surfaces[j].sliding) names[number(*sliding)] = fmt::format("x.sliding[{}]", j);
  }
  return names;
}

std::string Declarations::declare(const Graph& graph, Expr root) {
  const Statements code = writer_.write(graph, {&root, 1}, 1, look_up_in(at_moment_));
  return declare_type(
      fmt::format("Real value(const X& x, const typename X::Instant& at) {{\n{}    return value;\n",
                  assign(code, std::array{Target{"const Real value"}})));
}

std::string Declarations::assign(const Statements& code, std::span<const Target> targets, Calls calls) const {
  if (layout_.is_large()) return assignments(code, targets, calls == Calls::few ? 200 : 1000);
  // Loops move a small point out of its registers, which pays only for a formula of many terms.
  return assignments(code, targets, calls == Calls::few ? 6000 : 2000);
}

std::string Declarations::declare_type(const std::string& member) {
  const auto [entry, is_new] = types_.try_emplace(member, fmt::format("F{}", types_.size()));
  if (is_new) {
    text_ += fmt::format(
        "struct {} {{\n  template <class X, class Real = typename X::Real>\n  static TWINLEAP_INLINE {}  "
        "}}\n}};\n",
        entry->second, member);
  }
  return entry->second;
}

std::string Declarations::block(std::span<const Expr> roots, std::span<const Expr> arguments) {
  auto names = at_moment_;
  for (std::size_t i = 0; i < arguments.size(); ++i)
    names[number(arguments[i])] = fmt::format("arguments[{}]", i);
  const Optimised optimised = optimise_formulas(model_, roots);
  const Statements code = writer_.write(optimised.graph, optimised.roots, roots.size(), look_up_in(names));
  return declare_type(fmt::format(
      "void values(const X& x, const typename X::Instant& at, const Real* arguments, Real* results) {{\n{}",
      assign(code, elements_of("results", roots.size()))));
}

std::string Declarations::shared_block(const SharedFormulas& shared, std::size_t first) {
  std::string type = fmt::format("SharedBlock<{}, {}>", first, block(shared.formulas));
  for (std::size_t i = 0; i < shared.symbols.size(); ++i)
    at_moment_[number(shared.symbols[i])] = fmt::format("at.shared[{}]", first + i);
  return type;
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

Expr Declarations::rate_of_integral(Expr formula, Graph& graph) const {
  const std::optional<Expr> pace = model_.flow.pace;
  const Optimised optimised = optimise_formulas(model_, std::array{formula, pace.value_or(formula)});
  const std::vector<Expr> parts = copy_formulas(optimised.graph, optimised.roots, graph);
  return pace ? graph.multiply(parts[0], parts[1]) : parts[0];
}

Statements Declarations::integrand(Expr formula) {
  Graph graph;
  const Expr rate = rate_of_integral(formula, graph);
  return writer_.write(graph, {&rate, 1}, 1, look_up_in(stage_names()));
}

Statements Declarations::rounding_of_rates(std::span<const Expr> integrands) {
  Graph graph = flow_.graph;
  graph.symbol(model_.graph.symbol_count());  // so that new symbols get numbers of their own
  auto names = point_names("z");
  names[number(model_.time)] = "t";
  std::vector<Expr> rates;
  std::map<Expr, Expr> doubts;
  for (std::size_t i = 0; i <= layout_.state_size; ++i) {
    const bool is_time = i == layout_.state_size;
    const Expr doubt = graph.new_symbol();
    names[graph[doubt].symbol] = fmt::format("doubts[{}]", i);
    doubts[graph.symbol(number(is_time ? model_.time : layout_.entries[i].component->symbol))] = doubt;
    if (!is_time) rates.push_back(flow_.roots[layout_.entries[i].rate]);
  }
  for (const Expr formula : integrands) rates.push_back(rate_of_integral(formula, graph));
  const std::vector<Expr> bounds = rounding_bounds(graph, rates, doubts);
  return writer_.write(graph, bounds, bounds.size(), look_up_in(names), nullptr, Evaluated::each_stage);
}

Statements Declarations::at_point(const Graph& graph, std::span<const Expr> roots) {
  auto names = point_names("z");
  names[number(model_.time)] = "t";
  names.insert(at_moment_.begin(), at_moment_.end());
  return writer_.write(graph, roots, roots.size(), look_up_in(names));
}

Statements Declarations::at_point(const Graph& graph, std::span<const Expr> roots, Names more,
                                  std::size_t leading) {
  more.merge(point_names("z"));
  more[number(model_.time)] = "t";
  return writer_.write(graph, roots, leading, look_up_in(more), nullptr, Evaluated::each_stage);
}

Statements Declarations::rates(SinusoidFinder* sinusoids) {
  std::vector<Expr> roots;
  roots.reserve(layout_.entries.size());
  for (const PointLayout::Entry& entry : layout_.entries) roots.push_back(flow_.roots[entry.rate]);
  return writer_.write(flow_.graph, roots, layout_.state_size, look_up_in(stage_names()), sinusoids,
                       Evaluated::each_stage);
}

Statements Declarations::rates_and_accelerations() {
  const Optimised both = with_accelerations(model_, flow_);
  std::vector<Expr> roots;
  for (const PointLayout::Entry& entry : layout_.entries)
    roots.insert(roots.end(), {both.roots[entry.rate], both.roots[flow_.roots.size() + entry.rate]});
  return writer_.write(both.graph, roots, 2 * layout_.state_size, look_up_in(stage_names()), nullptr,
                       Evaluated::each_stage);
}

Statements Declarations::velocities() {
  std::vector<Expr> roots;
  for (const PointLayout::Entry& entry : layout_.entries)
    roots.push_back(entry.component->side == Side::coordinate ? flow_.roots[entry.rate] : Expr{});
  return writer_.write(flow_.graph, roots, layout_.state_size, look_up_in(stage_names()));
}

Statements Declarations::start(std::span<const Expr> roots) const {
  std::map<std::uint32_t, std::string> names;
  for (const Input& input : model_.ensemble.inputs) {
    names.emplace(number(input.symbol), fmt::format("inputs[{}]", names.size()));
  }
  for (const Expr nudge : model_.nudges) names.emplace(number(nudge), "Real(0)");
  return writer_.write_setup(roots, look_up_in(names));
}

}  // namespace twinleap
