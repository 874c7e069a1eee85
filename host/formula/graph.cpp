#include "formula/graph.hpp"

#include <algorithm>
#include <bit>

#include "text/format.hpp"
#include "twinleap/error.hpp"

namespace twinleap {

bool Node::operator==(const Node& other) const {
  return op == other.op && args == other.args && symbol == other.symbol &&
         std::bit_cast<std::uint64_t>(value) == std::bit_cast<std::uint64_t>(other.value);
}

std::size_t Graph::NodeHash::operator()(const Node& node) const {
  auto hash = std::bit_cast<std::uint64_t>(node.value);
  for (const std::uint32_t part :
       {static_cast<std::uint32_t>(node.op), node.args[0].id, node.args[1].id, node.args[2].id, node.symbol})
    hash = (hash ^ (hash >> 32) ^ part) * 0x9e3779b97f4a7c15;
  return hash;
}

Graph::Graph() { intern(Node{}); }

Expr Graph::intern(const Node& node) {
  if (const auto found = index_.find(node); found != index_.end()) return found->second;
  if (nodes_.size() >= max_size)
    throw InputError(fmt::format(
        "the formulas and their derivatives need more than {} operations: use a smaller system", max_size));
  const Expr e{static_cast<std::uint32_t>(nodes_.size())};
  nodes_.push_back(node);
  index_.emplace(node, e);
  return e;
}

Expr Graph::constant(double value) { return value == 0 ? Expr{} : intern({.value = value}); }

Expr Graph::new_symbol() { return symbol(symbol_count_); }

Expr Graph::symbol(std::uint32_t number) {
  symbol_count_ = std::max(symbol_count_, number + 1);
  return intern({.op = Op::symbol, .symbol = number});
}

std::optional<double> Graph::constant_value(Expr e) const {
  const Node& node = nodes_[e.id];
  return node.op == Op::constant ? std::optional(node.value) : std::nullopt;
}

std::optional<Expr> Graph::shortcut(Op op, Expr a, Expr b, Expr c) {
  const auto x = constant_value(a), y = constant_value(b);
  switch (op) {
    case Op::negate:
      if (nodes_[a.id].op == Op::negate) return nodes_[a.id].args[0];
      break;
    case Op::add:
      if (x == 0.0) return b;
      if (y == 0.0) return a;
      break;
    case Op::subtract:
      if (y == 0.0) return a;
      if (x == 0.0) return negate(b);
      break;
    case Op::multiply:
      if (x == 0.0 || y == 0.0) return Expr{};
      if (x == 1.0) return b;
      if (x == -1.0) return negate(b);
      [[fallthrough]];
    case Op::divide:
      if (x == 0.0 || y == 1.0) return a;
      if (y == -1.0) return negate(a);
      break;
    case Op::power:
      if (y == 0.0 || x == 1.0) return constant(1);
      if (y == 1.0) return a;
      break;
    case Op::min:
    case Op::max:
      if (a == b) return a;
      break;
    case Op::fma:
      if (is_zero(c)) return multiply(a, b);
      for (const double trivial : {0.0, 1.0, -1.0})
        if (x == trivial || y == trivial) return add(multiply(a, b), c);
      break;
    case Op::select:
      if (x) return *x != 0 ? b : c;
      if (b == c) return b;
      break;
    default: break;
  }
  return std::nullopt;
}

Expr Graph::apply(Op op, Expr a, Expr b, Expr c) {
  if (arity(op) < 3) c = {};
  if (arity(op) < 2) b = {};
  const auto x = constant_value(a), y = constant_value(b), z = constant_value(c);
  if (x && y && z && !reads_array(op)) return constant(evaluate(op, *x, *y, *z));
  if (const auto simpler = shortcut(op, a, b, c)) return *simpler;
  return intern({.op = op, .args = {a, b, c}});
}

std::vector<Expr> Graph::reachable(std::span<const Expr> roots) const {
  std::vector<Expr> order;
  std::vector<bool> seen(nodes_.size());
  std::vector<std::pair<Expr, int>> path;  // each node with its next argument
  const auto visit = [&](Expr e) {
    if (!seen[e.id]) path.emplace_back(e, 0);
    seen[e.id] = true;
  };
  for (const Expr root : roots) {
    visit(root);
    while (!path.empty()) {
      const Node& node = nodes_[path.back().first.id];
      if (path.back().second < arity(node.op)) {
        visit(node.args[path.back().second++]);
      } else {
        order.push_back(path.back().first);
        path.pop_back();
      }
    }
  }
  return order;
}

bool Graph::depends_on(Expr e, std::span<const Expr> symbols) const {
  std::vector<bool> wanted(nodes_.size());
  for (const Expr s : symbols) wanted[s.id] = true;
  const std::vector<Expr> needed = reachable({&e, 1});
  return std::any_of(needed.begin(), needed.end(), [&](Expr n) { return wanted[n.id]; });
}

std::vector<Expr> Graph::substitute(std::span<const Expr> roots, std::span<const Expr> symbols,
                                    std::span<const Expr> values) {
  std::unordered_map<std::uint32_t, Expr> image{{0, Expr{}}};
  for (std::size_t i = 0; i < symbols.size(); ++i) image.emplace(symbols[i].id, values[i]);
  for (const Expr e : reachable(roots)) {
    if (image.contains(e.id)) continue;
    const Node node = nodes_[e.id];
    const auto arg = [&](int i) { return image.at(node.args[i].id); };
    image.emplace(e.id, arity(node.op) == 0 ? e : apply(node.op, arg(0), arg(1), arg(2)));
  }
  std::vector<Expr> result;
  result.reserve(roots.size());
  for (const Expr root : roots) result.push_back(image.at(root.id));
  return result;
}

}  // namespace twinleap
