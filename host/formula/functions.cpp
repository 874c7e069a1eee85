#include "formula/functions.hpp"

#include <limits>

namespace twinleap {
namespace {

using FunctionTable = std::map<std::string, FormulaFunction, std::less<>>;
using Arguments = std::span<const Expr>;
constexpr std::size_t any_number = std::numeric_limits<std::size_t>::max();

FormulaFunction direct_function(Op op) {
  const auto count = static_cast<std::size_t>(arity(op));
  return {count, count,
          [op, count](Graph& g, Arguments x) { return g.apply(op, x[0], x[1 % count], x[2 % count]); }};
}

FormulaFunction folding_function(Op op) {
  return {2, any_number, [op](Graph& g, Arguments x) {
            Expr result = x[0];
            for (const Expr next : x.subspan(1)) result = g.apply(op, result, next);
            return result;
          }};
}

FormulaFunction reciprocal_function(Op op) {
  return {1, 1, [op](Graph& g, Arguments x) { return g.divide(g.constant(1), g.apply(op, x[0])); }};
}

Expr build_log(Graph& g, Arguments x) {
  const Expr natural = g.apply(Op::log, x[0]);
  return x.size() == 1 ? natural : g.divide(natural, g.apply(Op::log, x[1]));
}

Expr build_cot(Graph& g, Arguments x) {
  const Expr cosine = g.apply(Op::cos, x[0]);
  return g.divide(cosine, g.apply(Op::sin, x[0]));
}

Expr build_hypot(Graph& g, Arguments x) {
  Expr sum;
  for (const Expr side : x) sum = g.add(sum, g.multiply(side, side));
  return g.apply(Op::sqrt, sum);
}

Expr build_mod(Graph& g, Arguments x) {
  return g.subtract(x[0], g.multiply(x[1], g.apply(Op::floor, g.divide(x[0], x[1]))));
}

Expr build_trunc(Graph& g, Arguments x) {
  const Expr size = g.apply(Op::floor, g.apply(Op::abs, x[0]));
  return g.multiply(g.apply(Op::sign, x[0]), size);
}

Expr build_round(Graph& g, Arguments x) {
  const Expr whole = build_trunc(g, x), twice_rest = g.multiply(g.subtract(x[0], whole), g.constant(2));
  return g.add(whole, build_trunc(g, {&twice_rest, 1}));
}

Expr build_heaviside(Graph& g, Arguments x) {
  const Expr half = g.constant(0.5);
  return g.add(half, g.multiply(half, g.apply(Op::sign, x[0])));
}

Expr build_clamp(Graph& g, Arguments x) { return g.apply(Op::min, g.apply(Op::max, x[0], x[1]), x[2]); }

Expr build_exp2(Graph& g, Arguments x) { return g.apply(Op::power, g.constant(2), x[0]); }

FunctionTable make_function_table() {
  FunctionTable table{{"log", {1, 2, build_log}},
                      {"cot", {1, 1, build_cot}},
                      {"hypot", {2, any_number, build_hypot}},
                      {"mod", {2, 2, build_mod}},
                      {"trunc", {1, 1, build_trunc}},
                      {"round", {1, 1, build_round}},
                      {"heaviside", {1, 1, build_heaviside}},
                      {"clamp", {3, 3, build_clamp}},
                      {"exp2", {1, 1, build_exp2}},
                      {"sec", reciprocal_function(Op::cos)},
                      {"csc", reciprocal_function(Op::sin)},
                      {"sech", reciprocal_function(Op::cosh)},
                      {"csch", reciprocal_function(Op::sinh)},
                      {"coth", reciprocal_function(Op::tanh)},
                      {"min", folding_function(Op::min)},
                      {"max", folding_function(Op::max)},
                      {"ln", direct_function(Op::log)},
                      {"pow", direct_function(Op::power)},
                      {"atan2", direct_function(Op::atan2)},
                      {"if", direct_function(Op::select)}};
  for (auto code = static_cast<int>(Op::abs); code <= static_cast<int>(Op::erf); ++code)
    table.emplace(op_name(static_cast<Op>(code)), direct_function(static_cast<Op>(code)));
  for (const std::string name : {"sin", "cos", "tan", "tan2", "sinh", "cosh", "tanh"})
    table.emplace("arc" + name, table.at("a" + name));
  constexpr std::pair<const char*, const char*> aliases[] = {
      {"where", "if"}, {"fabs", "abs"}, {"sgn", "sign"}, {"ceiling", "ceil"}, {"clip", "clamp"}};
  for (const auto& [alias, name] : aliases) table.emplace(alias, table.at(name));
  return table;
}

}  // namespace

const FunctionTable& formula_functions() {
  static const FunctionTable table = make_function_table();
  return table;
}

}  // namespace twinleap
