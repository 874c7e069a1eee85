#include <map>

#include "algebra/differences.hpp"
#include "algebra/passes.hpp"
#include "algebra/residue.hpp"

namespace twinleap {
namespace {

/// Writes sin and cos of some angles by the addition theorems.
class AngleAdder {
 public:
  AngleAdder(const Program& program, const FixedSymbols& fixed)
      : program_(program), fixed_(fixed_nodes(program.graph, fixed)), values_(residues(program)) {
    const std::vector<Care> care = care_of_nodes(program, fixed);
    for (const Expr e : program.graph.reachable(program.roots)) {
      const Node& node = program.graph[e];
      if (node.op != Op::sin && node.op != Op::cos) continue;
      Angle& angle = angles_[angle_of(node.args[0]).index];
      (node.op == Op::sin ? angle.needs_sin : angle.needs_cos) = true;
      if (care[e.id] != Care::none) angle.is_basis = true;
    }
  }

  void derive_from_operands() {
    for (std::size_t w = 0, written = angles_.size(); w < written; ++w) {
      const Node& node = program_.graph[angles_[w].argument];
      if (fixed_[angles_[w].argument.id] || angles_[w].is_basis) continue;
      if (node.op != Op::add && node.op != Op::subtract) continue;
      const SignedAngle u = angle_of(node.args[0]);
      SignedAngle v = angle_of(node.args[1]);
      v.negated = v.negated != (node.op == Op::subtract);
      if (can_derive(w, u, v)) derive(w, u, v);
    }
  }

  void derive_from_others() {
    constexpr std::size_t most_angles = 200;  // the search is quadratic
    if (angles_.size() > most_angles) return;
    for (std::size_t w = 0; w < angles_.size(); ++w) {
      if (angles_[w].is_basis) continue;
      double best_gain = 0;
      std::optional<std::array<SignedAngle, 2>> best;
      for (std::size_t i = 0; i < 2 * angles_.size(); ++i) {
        const SignedAngle u{i / 2, i % 2 != 0};
        const auto v = find(value_of({w}) + -value_of(u));
        if (!v || !can_derive(w, u, *v) || gain(w, u, *v) <= best_gain) continue;
        best_gain = gain(w, u, *v);
        best = {u, *v};
      }
      if (best) derive(w, (*best)[0], (*best)[1]);
    }
  }

  /// An angle may be derived from one that comes later, so the theorems go into a copy by substitution.
  std::optional<Program> result() const {
    if (!changed_) return std::nullopt;
    Program work = program_;
    std::vector<Expr> calls, theorems;
    for (const Expr e : program_.graph.reachable(program_.roots)) {
      const Node& node = program_.graph[e];
      if (node.op != Op::sin && node.op != Op::cos) continue;
      const SignedAngle w = *find(values_[node.args[0].id]);
      if (!angles_[w.index].parts) continue;
      const Expr theorem = addition_theorem(work.graph, node.op, *angles_[w.index].parts);
      calls.push_back(e);
      theorems.push_back(w.negated && node.op == Op::sin ? work.graph.negate(theorem) : theorem);
    }
    return extract_program(work.graph, work.graph.substitute(work.roots, calls, theorems));
  }

 private:
  struct SignedAngle {
    std::size_t index = 0;
    bool negated = false;
  };

  struct Angle {
    Expr argument;
    bool needs_sin = false, needs_cos = false, is_basis = false;
    std::optional<std::array<SignedAngle, 2>> parts;  ///< That it is the sum of.
  };

  Residue value_of(SignedAngle a) const {
    const Residue value = values_[angles_[a.index].argument.id];
    return a.negated ? -value : value;
  }

  std::optional<SignedAngle> find(Residue value) const {
    const auto found = index_.find(value.magnitude());
    if (found == index_.end()) return std::nullopt;
    return SignedAngle{found->second, value_of({found->second}) != value};
  }

  SignedAngle angle_of(Expr e) {
    if (index_.try_emplace(values_[e.id].magnitude(), angles_.size()).second) angles_.push_back({e});
    return *find(values_[e.id]);
  }

  bool can_derive(std::size_t w, SignedAngle u, SignedAngle v) const {
    return u.index != w && v.index != w && !angles_[u.index].parts && !angles_[v.index].parts;
  }

  double gain(std::size_t w, SignedAngle u, SignedAngle v) const {
    const auto calls = [&](std::size_t i) { return int{angles_[i].needs_sin} + int{angles_[i].needs_cos}; };
    const auto price = [&](std::size_t i, int count) {
      return fixed_[angles_[i].argument.id] ? 0
                                            : operation_cost(Op::sin) + (count - 1) * second_of_sin_and_cos;
    };
    const auto upgrade = [&](std::size_t i) { return price(i, 2) - price(i, calls(i)); };
    return price(w, calls(w)) - 2 * calls(w) - upgrade(u.index) - (u.index == v.index ? 0 : upgrade(v.index));
  }

  void derive(std::size_t w, SignedAngle u, SignedAngle v) {
    changed_ = true;
    angles_[w].parts = {u, v};
    for (const std::size_t i : {u.index, v.index})
      angles_[i].needs_sin = angles_[i].needs_cos = angles_[i].is_basis = true;
  }

  Expr addition_theorem(Graph& graph, Op op, const std::array<SignedAngle, 2>& parts) const {
    std::array<Expr, 2> sines, cosines;
    for (const int i : {0, 1}) {
      const Expr argument = angles_[parts[i].index].argument, sine = graph.apply(Op::sin, argument);
      sines[i] = parts[i].negated ? graph.negate(sine) : sine;
      cosines[i] = graph.apply(Op::cos, argument);
    }
    const bool sine = op == Op::sin;
    const Expr first = graph.multiply(sine ? sines[0] : cosines[0], cosines[1]);
    const Expr second = graph.multiply(sine ? cosines[0] : sines[0], sines[1]);
    return graph.apply(sine ? Op::add : Op::subtract, first, second);
  }

  const Program& program_;
  std::vector<bool> fixed_;
  std::vector<Residue> values_;
  std::vector<Angle> angles_;
  std::map<std::uint64_t, std::size_t> index_;  ///< By the magnitude of the residue.
  bool changed_ = false;
};

}  // namespace

std::optional<Program> add_angles(const Program& program, const FixedSymbols& fixed, AngleRule rule) {
  AngleAdder adder(program, fixed);
  if (rule == AngleRule::from_operands)
    adder.derive_from_operands();
  else
    adder.derive_from_others();
  return adder.result();
}

}  // namespace twinleap
