#include "codegen/sinusoids.hpp"

#include <tuple>

#include "text/format.hpp"

namespace twinleap {
namespace {

/// Each sinusoid holds registers throughout a step.
constexpr int most_sinusoids = 16;
/// A line is written out in full, so a tower of definitions would double it at each level.
constexpr std::size_t longest_line = 1000;

std::string sum_of_changes(const std::string& a, const std::string& b) {
  return a.empty() || b.empty() ? a + b : fmt::format("({} + {})", a, b);
}

std::string negated_change(const std::string& change) { return change.empty() ? "" : "(-" + change + ")"; }

}  // namespace

std::optional<SinusoidFinder::Line> SinusoidFinder::combine(Op op, const std::array<Line, 3>& args) {
  const auto& [a, b, c] = args;
  switch (op) {
    case Op::negate: return Line{"(-" + a.value + ")", negated_change(a.change)};
    case Op::add: return Line{fmt::format("({} + {})", a.value, b.value), sum_of_changes(a.change, b.change)};
    case Op::subtract:
      return Line{fmt::format("({} - {})", a.value, b.value),
                  sum_of_changes(a.change, negated_change(b.change))};
    case Op::divide:
      if (!b.change.empty()) return std::nullopt;
      return Line{fmt::format("({} / {})", a.value, b.value), fmt::format("({} / {})", a.change, b.value)};
    case Op::multiply:
    case Op::fma: break;
    default: return std::nullopt;
  }
  if (!a.change.empty() && !b.change.empty()) return std::nullopt;
  const auto& [moving, factor] = a.change.empty() ? std::tie(b, a) : std::tie(a, b);
  const std::string change =
      moving.change.empty() ? "" : fmt::format("({} * {})", moving.change, factor.value);
  if (op == Op::multiply) return Line{fmt::format("({} * {})", a.value, b.value), change};
  return Line{fmt::format("fma({}, {}, {})", a.value, b.value, c.value), sum_of_changes(change, c.change)};
}

std::optional<std::string> SinusoidFinder::see(Expr e, const Node& node, const std::array<Operand, 3>& args) {
  if (node.op == Op::symbol && node.symbol == clock_) lines_[e] = {"t", "h"};
  std::array<Line, 3> parts;
  for (int i = 0; i < arity(node.op); ++i) {
    if (!args[i].fixed && !lines_.contains(node.args[i])) return std::nullopt;
    parts[i] = args[i].fixed ? Line{args[i].text} : lines_.at(node.args[i]);
  }
  if ((node.op == Op::sin || node.op == Op::cos) && count_ < most_sinusoids) {
    beginnings_ += fmt::format("    sinusoids.each[{}].template begin_step<{}>({}, {});\n", count_,
                               node.op == Op::cos, parts[0].value, parts[0].change);
    return fmt::format("sinusoids.each[{}].value()", count_++);
  }
  if (auto line = combine(node.op, parts); line && line->value.size() <= longest_line)
    lines_[e] = *std::move(line);
  return std::nullopt;
}

}  // namespace twinleap
