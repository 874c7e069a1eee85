#include "algebra/program.hpp"

#include <algorithm>

namespace twinleap {

Expr copy_node(Graph& graph, const Node& node) {
  if (node.op == Op::constant) return graph.constant(node.value);
  if (node.op == Op::symbol) return graph.symbol(node.symbol);
  return graph.apply(node.op, node.args[0], node.args[1], node.args[2]);
}

std::vector<Expr> copy_formulas(const Graph& from, std::span<const Expr> roots, Graph& to) {
  return translate(from, roots, [&](Expr, const Node& node) { return copy_node(to, node); });
}

Program extract_program(const Graph& graph, std::span<const Expr> roots) {
  Program program;
  program.roots = copy_formulas(graph, roots, program.graph);
  return program;
}

std::vector<bool> fixed_nodes(const Graph& graph, const FixedSymbols& symbols) {
  std::vector<bool> fixed(graph.size(), true);
  for (std::uint32_t id = 1; id < graph.size(); ++id) {
    const Node& node = graph[{id}];
    fixed[id] = node.op == Op::symbol
                    ? node.symbol < symbols.size() && symbols[node.symbol]
                    : fixed[node.args[0].id] && fixed[node.args[1].id] && fixed[node.args[2].id];
  }
  return fixed;
}

std::vector<int> use_counts(const Program& program) {
  std::vector<int> uses(program.graph.size());
  for (const Expr root : program.roots) ++uses[root.id];
  for (const Expr e : program.graph.reachable(program.roots))
    for (const Expr arg : program.graph[e].args) ++uses[arg.id];
  return uses;
}

std::vector<std::uint64_t> exposed_roots(const Program& program) {
  std::vector<std::uint64_t> roots(program.graph.size());
  for (std::size_t i = 0; i < program.roots.size(); ++i) roots[program.roots[i].id] |= 1ULL << i % 64;
  for (auto id = static_cast<std::uint32_t>(roots.size() - 1); id > 0; --id) {
    const Node& node = program.graph[{id}];
    if (!is_ring_operation(node.op)) continue;
    for (int i = 0; i < arity(node.op); ++i) roots[node.args[i].id] |= roots[id];
  }
  return roots;
}

double operation_cost(Op op) {
  switch (op) {
    case Op::constant:
    case Op::symbol:
    case Op::negate: return 0;
    case Op::add:
    case Op::subtract:
    case Op::offset_from:
    case Op::data_entry:
    case Op::multiply:
    case Op::fma:
    case Op::abs:
    case Op::floor:
    case Op::ceil:
    case Op::min:
    case Op::max: return 1;
    case Op::sign:
    case Op::less:
    case Op::less_equal:
    case Op::equal:
    case Op::select: return 2;
    case Op::reciprocal: return 6;
    case Op::divide: return 7;
    case Op::sqrt: return 12;
    case Op::sin:
    case Op::cos: return 16;
    case Op::power: return 100;
    default: return 40;
  }
}

double operation_delay(Op op) { return std::min(operation_cost(op), 5 + operation_cost(op) / 2); }

Cost program_cost(const Program& program, const FixedSymbols& symbols) {
  const Graph& graph = program.graph;
  const std::vector<bool> fixed = fixed_nodes(graph, symbols);
  std::vector<bool> is_angle(graph.size());
  std::vector<double> ready(graph.size());
  Cost cost;
  for (const Expr e : graph.reachable(program.roots)) {
    if (fixed[e.id]) continue;
    const auto& [a, b, c] = graph[e].args;
    const Op op = graph[e].op;
    const bool circular = op == Op::sin || op == Op::cos;
    cost.operations += circular && is_angle[a.id] ? second_of_sin_and_cos : operation_cost(op);
    if (circular) is_angle[a.id] = true;
    ready[e.id] = std::max({ready[a.id], ready[b.id], ready[c.id]}) + operation_delay(op);
    cost.chain = std::max(cost.chain, ready[e.id]);
  }
  return cost;
}

}  // namespace twinleap
