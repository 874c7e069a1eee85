#include "codegen/formula_writer.hpp"

#include <cmath>
#include <set>

#include "text/format.hpp"

namespace twinleap {
namespace {

constexpr double function_cost = 40, sinusoid_cost = 6;

/// One of kernels/real/exponential.hpp.
bool is_exponential(Op op) {
  return op == Op::exp || op == Op::expm1 || op == Op::log || op == Op::power || op == Op::sinh ||
         op == Op::cosh || op == Op::tanh;
}

double instruction_cost(Op op) {
  switch (op) {
    case Op::constant:
    case Op::symbol:
    case Op::negate: return 0;
    case Op::abs:
    case Op::add:
    case Op::subtract:
    case Op::offset_from:
    case Op::data_entry:
    case Op::multiply:
    case Op::fma: return 1;
    case Op::sign:
    case Op::floor:
    case Op::ceil:
    case Op::min:
    case Op::max:
    case Op::less:
    case Op::less_equal:
    case Op::equal:
    case Op::select: return 3;
    case Op::reciprocal:
    case Op::divide:
    case Op::sqrt: return 6;
    case Op::sin:
    case Op::cos: return 18;
    case Op::power: return function_cost;
    default: return is_exponential(op) ? 24 : function_cost;
  }
}

std::string operation_text(Op op, const std::array<std::string, 3>& args) {
  switch (op) {
    case Op::negate: return fmt::format("-{}", args[0]);
    case Op::add: return fmt::format("{} + {}", args[0], args[1]);
    case Op::subtract: return fmt::format("{} - {}", args[0], args[1]);
    case Op::multiply: return fmt::format("{} * {}", args[0], args[1]);
    case Op::divide: return fmt::format("{} / {}", args[0], args[1]);
    default: break;
  }
  std::string text = fmt::format("{}({}", op_name(op), args[0]);
  for (int i = 1; i < arity(op); ++i) text += ", " + args[i];
  return text + ")";
}

/// `owner` has the pointer to the arrays.
std::string array_reading(const Graph& graph, const Node& node, std::string_view owner,
                          const std::string& at) {
  return fmt::format("{}({}.data[{}], {})", op_name(node.op), owner, graph[node.args[1]].value, at);
}

std::string real_literal(double value) { return fmt::format("Real({})", literal(value)); }

/// A value in the generated code. Its sign is carried along until an instruction can absorb it.
struct Signed {
  std::string name;
  bool negated = false;

  std::string text() const { return negated ? fmt::format("(-{})", name) : name; }
};

/// The arithmetic that absorbs signs, or nothing for other operations.
std::optional<Signed> signed_arithmetic(Op op, const std::array<Signed, 3>& args) {
  const auto& [a, b, c] = args;
  const bool product_negated = a.negated != b.negated;
  switch (op) {
    case Op::multiply:
    case Op::divide: return Signed{operation_text(op, {a.name, b.name}), product_negated};
    case Op::add:
    case Op::subtract:
      if (a.negated == (b.negated != (op == Op::subtract))) return Signed{a.name + " + " + b.name, a.negated};
      return Signed{a.negated ? b.name + " - " + a.name : a.name + " - " + b.name};
    case Op::fma: {
      const char* function = product_negated == c.negated ? "fma" : c.negated ? "fms" : "fnma";
      return Signed{fmt::format("{}({}, {}, {})", function, a.name, b.name, c.name),
                    product_negated && c.negated};
    }
    default: return std::nullopt;
  }
}

/// Emits the nodes that change along a trajectory, and chooses their instructions.
class StatementList {
 public:
  StatementList(const Graph& graph, Evaluated when)
      : graph_(graph), of_angles_(when == Evaluated::each_stage ? "stage_" : "") {}

  /// Choices are made group by group, so that a later group cannot change an earlier one's bits.
  void begin_group(std::span<const Expr> nodes) {
    angles_.clear();
    double cost = 0;
    for (const Expr e : nodes) {
      const Node& node = graph_[e];
      if (node.op == Op::sin || node.op == Op::cos) ++angles_[node.args[0]].uses;
      cost += node.op == Op::sqrt ? -divider_time : instruction_cost(node.op);
    }
    idle_divider_ = cost;
    result.cost += std::max(cost, 0.0);
  }

  Signed emit(const Node& node, const std::array<Signed, 3>& args) {
    if (node.op == Op::negate) return {args[0].name, !args[0].negated};
    if (reads_array(node.op)) return {define("Real", array_reading(graph_, node, "x", args[0].text()))};
    if (const auto value = signed_arithmetic(node.op, args))
      return {define("Real", value->name), value->negated};
    if (node.op == Op::reciprocal) {
      idle_divider_ -= divider_time;
      const char* function = idle_divider_ < 0 ? "quick_reciprocal" : "reciprocal";
      return {define("Real", fmt::format("{}({})", function, args[0].name)), args[0].negated};
    }
    if ((node.op == Op::sin || node.op == Op::cos) && angles_[node.args[0]].uses == 2) {
      std::string& both = angles_[node.args[0]].name;
      if (both.empty()) both = define("auto", fmt::format("{}sincos({})", of_angles_, args[0].text()));
      return {fmt::format("{}.{}", both, op_name(node.op))};
    }
    const std::string call = operation_text(node.op, {args[0].text(), args[1].text(), args[2].text()});
    if (node.op == Op::sin || node.op == Op::cos) return {define("Real", of_angles_ + call)};
    return {define("Real", is_exponential(node.op) ? "quick_" + call : call)};
  }

  std::string define(std::string_view type, const std::string& value) {
    result.definitions.push_back({std::string(type), value});
    return fmt::format("v{}", result.definitions.size() - 1);
  }

  Statements result;

 private:
  /// The divider works beside the other units, so a division is free once in this many instructions.
  static constexpr double divider_time = 36;

  struct Angle {
    int uses = 0;
    std::string name;
  };

  const Graph& graph_;
  std::string of_angles_;  ///< What the names of sin and cos begin with.
  std::map<Expr, Angle> angles_;
  double idle_divider_ = 0;
};

}  // namespace

std::string literal(double value) {
  if (std::isnan(value)) return "not_a_number<double>()";
  if (std::isinf(value)) return value > 0 ? "infinity<double>()" : "-infinity<double>()";
  const std::string text = fmt::format("{}", value);
  return text.find_first_of(".e") == std::string::npos ? text + ".0" : text;
}

std::string Statements::text() const {
  std::string text;
  for (std::size_t n = 0; n < definitions.size(); ++n)
    text += fmt::format("    const {} v{} = {};\n", definitions[n].type, n, definitions[n].value);
  return text;
}

std::string FormulaWriter::constant(Expr in_setup) {
  if (const auto value = setup_.constant_value(in_setup)) return real_literal(*value);
  const auto [entry, is_new] = constant_places_.try_emplace(in_setup, constants_.size());
  if (is_new) constants_.push_back(in_setup);
  return fmt::format("x.constants[{}]", entry->second);
}

Statements FormulaWriter::write(const Graph& graph, std::span<const Expr> roots, std::size_t leading,
                                const Moving& moving, SinusoidFinder* sinusoids, Evaluated when) {
  std::map<Expr, Expr> hoisted;
  std::map<Expr, Signed> names;
  std::set<Expr> same_for_all;
  StatementList list(graph, when);
  const auto name = [&](Expr e) {
    if (!hoisted.contains(e)) return names.at(e);
    list.result.fixed.push_back(hoisted[e]);
    const Node& node = setup_[hoisted[e]];
    // A sign costs less than a register.
    if (node.op == Op::abs) {
      const Node& inner = setup_[node.args[0]];
      return Signed{fmt::format("abs({})", constant(inner.op == Op::negate ? inner.args[0] : node.args[0]))};
    }
    return node.op == Op::negate ? Signed{constant(node.args[0]), true} : Signed{constant(hoisted[e])};
  };

  // Returns whether the node is fixed for a member.
  const auto hoist = [&](Expr e) {
    const Node node = graph[e];  // a copy, as `graph` may be setup_
    if (node.op == Op::symbol && !moving(node.symbol).empty()) return false;
    std::array<Expr, 3> args{};
    for (int i = 0; i < arity(node.op); ++i) {
      if (!hoisted.contains(node.args[i])) return false;
      args[i] = hoisted[node.args[i]];
    }
    hoisted[e] = node.op == Op::constant ? setup_.constant(node.value)
                 : node.op == Op::symbol ? fixed_.at(node.symbol)
                                         : setup_.apply(node.op, args[0], args[1], args[2]);
    if (setup_.constant_value(hoisted[e])) same_for_all.insert(e);
    return true;
  };

  for (const auto group : {roots.first(leading), roots.subspan(leading)}) {
    std::vector<Expr> fresh;
    for (const Expr e : graph.reachable(group)) {
      if (!names.contains(e) && !hoisted.contains(e) && !hoist(e)) fresh.push_back(e);
    }
    list.begin_group(fresh);
    for (const Expr e : fresh) {
      const Node node = graph[e];
      bool shared = node.op != Op::symbol || node.symbol == clock_;
      std::array<Signed, 3> args;
      std::array<SinusoidFinder::Operand, 3> operands;
      for (int i = 0; i < arity(node.op); ++i) {
        args[i] = name(node.args[i]);
        operands[i] = {args[i].text(), hoisted.contains(node.args[i])};
        shared = shared && same_for_all.contains(node.args[i]);
      }
      if (const auto sinusoid = sinusoids != nullptr ? sinusoids->see(e, node, operands) : std::nullopt) {
        names[e] = {list.define("Real", *sinusoid)};
        list.result.cost -= instruction_cost(node.op) - sinusoid_cost;
      } else {
        names[e] =
            node.op == Op::symbol ? Signed{list.define("Real", moving(node.symbol))} : list.emit(node, args);
      }
      if (shared) same_for_all.insert(e);
      if (shared && instruction_cost(node.op) >= instruction_cost(Op::sin))
        list.result.has_clock_function = true;
    }
  }
  for (const Expr root : roots) list.result.results.push_back(name(root).text());
  return std::move(list.result);
}

Statements FormulaWriter::write_setup(std::span<const Expr> roots, const Moving& moving) const {
  StatementList list(setup_, Evaluated::once_a_step);
  std::map<Expr, std::string> names;
  for (const Expr e : setup_.reachable(roots)) {
    const Node& node = setup_[e];
    if (node.op == Op::constant || node.op == Op::symbol) {
      names[e] = node.op == Op::constant ? real_literal(node.value) : moving(node.symbol);
      continue;
    }
    std::array<std::string, 3> args;
    for (int i = 0; i < arity(node.op); ++i) args[i] = names.at(node.args[i]);
    const bool is_inlined = node.op == Op::sin || node.op == Op::cos;  // once a member, precision comes first
    names[e] = list.define("Real", reads_array(node.op)
                                       ? array_reading(setup_, node, "start", args[0])
                                       : (is_inlined ? "library_" : "") + operation_text(node.op, args));
  }
  for (const Expr root : roots) list.result.results.push_back(names.at(root));
  return std::move(list.result);
}

}  // namespace twinleap
