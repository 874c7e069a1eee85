#include "algebra/circuit.hpp"

#include <algorithm>

namespace twinleap {
namespace {

double gate_price(const Gate& gate) {
  const int uses = gate.recipe.op == Op::multiply ? gate.unfused_uses : gate.uses;
  return uses > 0 ? operation_cost(gate.recipe.op) : 0;
}

}  // namespace

Circuit::Circuit(const Program& program, const FixedSymbols& symbols, const Program& known,
                 const std::optional<Subtracted>& by_user)
    : base_(known) {
  constant(0);
  constant(1);
  const std::vector<Residue> known_values = residues(known), values = residues(program);
  const std::vector<bool> known_fixed = fixed_nodes(known.graph, symbols);
  for (const Expr e : known.graph.reachable(known.roots))
    import_known(e, known_values[e.id], known_fixed[e.id]);

  const std::vector<bool> fixed = fixed_nodes(program.graph, symbols);
  const std::vector<Care> care = care_of_nodes(program, symbols, by_user);
  std::vector<Wire> wires(program.graph.size());
  translate(program.graph, program.roots, [&](Expr e, const Node& copy) {
    const auto& [a, b, c] = program.graph[e].args;
    std::array inputs{wires[a.id], wires[b.id], wires[c.id]};
    if (fixed[e.id] || copy.op == Op::symbol) {
      const Expr image = copy_node(base_.graph, copy);
      wires[e.id] = import_known(image, values[e.id], fixed[e.id]);
      return image;
    }
    if (copy.op == Op::subtract) inputs[1] = -inputs[1];
    if (copy.op == Op::fma)
      inputs = {import(Op::multiply, {inputs[0], inputs[1]}, values[a.id] * values[b.id]), inputs[2]};
    wires[e.id] =
        import(copy.op == Op::subtract || copy.op == Op::fma ? Op::add : copy.op, inputs, values[e.id]);
    Gate& gate = gates_[wires[e.id].gate];
    gate.care = std::max(gate.care, care[e.id]);
    if (care[e.id] == Care::verbatim && copy.op != Op::fma) gate.recipe.may_fuse = false;
    return Expr{};
  });
  for (const Expr root : program.roots) {
    roots_.push_back(wires[root.id]);
    use({Op::negate, {roots_.back()}}, 1);
  }
}

std::optional<Wire> Circuit::find(Residue value) const {
  const auto found = by_value_.find(value.magnitude());
  if (found == by_value_.end()) return std::nullopt;
  return Wire{found->second, gates_[found->second].value != value};
}

Wire Circuit::insert(const Gate& gate) {
  const auto id = static_cast<std::uint32_t>(gates_.size());
  by_value_.emplace(gate.value.magnitude(), id);
  gates_.push_back(gate);
  return {id};
}

Wire Circuit::import(Op op, const std::array<Wire, 3>& inputs, Residue value) {
  if (const auto found = find(value)) return *found;
  const bool fixed = std::all_of(inputs.begin(), inputs.end(), [&](Wire w) { return gates_[w.gate].fixed; });
  return insert({.recipe = {op, inputs}, .value = value, .fixed = fixed});
}

Wire Circuit::import_known(Expr e, Residue value, bool fixed) {
  const auto found = find(value);
  return found ? *found : insert({.value = value, .known = e, .fixed = fixed});
}

Wire Circuit::constant(double value) {
  return import_known(base_.graph.constant(value), Residue::of_number(value), true);
}

std::optional<double> Circuit::constant_value(Wire w) const {
  const auto& known = gates_[w.gate].known;
  const auto value = known ? base_.graph.constant_value(*known) : std::nullopt;
  return value && w.negated ? -*value : value;
}

void Circuit::use(const Recipe& recipe, int change) {
  for (pending_.assign(1, &recipe); !pending_.empty();) {
    const Recipe& user = *pending_.back();
    pending_.pop_back();
    for (std::size_t i = 0; i < user.inputs.size(); ++i) {
      Gate& input = gates_[user.inputs[i].gate];
      if (input.is_free()) continue;
      cost_ -= gate_price(input);
      input.uses += change;
      if (!user.fuses() || i != 0) input.unfused_uses += change;
      cost_ += gate_price(input);
      if (input.uses == (change > 0 ? 1 : 0)) pending_.push_back(&input.recipe);
    }
  }
}

void Circuit::set_recipe(std::uint32_t id, const Recipe& recipe) {
  Gate& gate = gates_[id];
  const Recipe old = gate.recipe;
  cost_ -= gate_price(gate);
  gate.recipe = recipe;
  gate.ready = ready_time(recipe);
  cost_ += gate_price(gate);
  use(recipe, 1);
  use(old, -1);
}

double Circuit::top_level(const Recipe& recipe) const {
  const auto& [a, b, c] = recipe.inputs;
  return std::max({gates_[a.gate].level, gates_[b.gate].level, gates_[c.gate].level});
}

double Circuit::ready_time(const Recipe& recipe) const {
  const auto& [a, b, c] = recipe.inputs;
  const Gate& first = gates_[a.gate];
  const bool fused = recipe.fuses() && first.recipe.op == Op::multiply && !first.is_free();
  return std::max({first.ready - (fused ? 1 : 0), gates_[b.gate].ready, gates_[c.gate].ready}) +
         operation_delay(recipe.op);
}

Recipe Circuit::recipe_for(Op op, Wire a, Wire b) const {
  const auto fusion_gain = [&](Wire w) {
    const Gate& gate = gates_[w.gate];
    return gate.is_free() || gate.recipe.op != Op::multiply ? 0 : gate.uses < 2 ? 2 : 1;
  };
  if (op == Op::add && fusion_gain(b) > fusion_gain(a)) std::swap(a, b);
  return {op, {a, b}};
}

void Circuit::begin_trial(std::uint32_t gate) {
  trial_ = {trial_.number + 1, gate, gates_.size(), gates_[gate].recipe};
}

Wire Circuit::combine(Op op, Wire a, Wire b) {
  const Residue value = op == Op::add ? value_of(a) + value_of(b) : value_of(a) * value_of(b);
  const auto found = find(value);
  const bool fixed = gates_[a.gate].fixed && gates_[b.gate].fixed;
  const Wire result = found ? *found : insert({.recipe = {op, {a, b}}, .value = value, .fixed = fixed});
  Gate& gate = gates_[result.gate];
  if (gate.is_free() || gate.trial == trial_.number) return result;

  const double ceiling = gates_[trial_.gate].level;
  if (gate.uses == 0) {
    if (result.negated) {
      a = -a;
      if (op == Op::add) b = -b;
    }
    gate.recipe = recipe_for(op, a, b);
    gate.trial = trial_.number;
    gate.ready = ready_time(gate.recipe);
  } else if (gate.level < ceiling) {
    return result;
  }
  const double floor = top_level(gate.recipe), level = (floor + ceiling) / 2;
  if (result.gate != trial_.gate && floor < level && level < ceiling)
    gate.level = level;
  else
    trial_.cyclic = true;
  return result;
}

bool Circuit::propose(const Recipe& recipe) {
  if (trial_.cyclic || top_level(recipe) >= gates_[trial_.gate].level) {
    drop_trial_gates();
    return false;
  }
  set_recipe(trial_.gate, recipe);
  return true;
}

void Circuit::undo() {
  set_recipe(trial_.gate, trial_.old);
  drop_trial_gates();
}

void Circuit::drop_trial_gates() {
  for (; gates_.size() > trial_.first_new; gates_.pop_back())
    by_value_.erase(gates_.back().value.magnitude());
}

std::vector<std::uint32_t> Circuit::inputs_first() const {
  std::vector<std::uint32_t> order;
  std::vector<bool> seen(gates_.size());
  std::vector<std::pair<std::uint32_t, int>> path;
  const auto visit = [&](Wire w) {
    if (!seen[w.gate]) path.emplace_back(w.gate, 0);
    seen[w.gate] = true;
  };
  for (const Wire root : roots_) {
    for (visit(root); !path.empty();) {
      const Recipe& recipe = gates_[path.back().first].recipe;
      if (path.back().second < arity(recipe.op)) {
        visit(recipe.inputs[path.back().second++]);
      } else {
        order.push_back(path.back().first);
        path.pop_back();
      }
    }
  }
  return order;
}

std::vector<std::uint32_t> Circuit::survey() {
  std::vector<std::uint32_t> order = inputs_first();
  std::erase_if(order, [&](std::uint32_t id) { return gates_[id].is_free(); });
  double level = 0;
  for (const std::uint32_t id : order) {
    gates_[id].level = ++level;
    gates_[id].ready = ready_time(gates_[id].recipe);
  }
  return order;
}

Program Circuit::program() const {
  Program out = base_;
  Graph& graph = out.graph;
  std::vector<Expr> image(gates_.size());
  const auto signed_image = [&](Wire w) { return w.negated ? graph.negate(image[w.gate]) : image[w.gate]; };
  for (const std::uint32_t id : inputs_first()) {
    const Gate& gate = gates_[id];
    Op op = gate.recipe.op;
    std::array inputs = gate.recipe.inputs;
    if (const Gate& first = gates_[inputs[0].gate];
        gate.recipe.fuses() && first.recipe.op == Op::multiply && !first.is_free()) {
      op = Op::fma;
      const Wire factor = first.recipe.inputs[0];
      inputs = {inputs[0].negated ? -factor : factor, first.recipe.inputs[1], inputs[1]};
    }
    // sin and cos of one angle must have one argument, and a sum needs no negation.
    const bool turned = (op == Op::sin || op == Op::cos) && inputs[0].negated;
    if (op == Op::add && inputs[0].negated) std::swap(inputs[0], inputs[1]);
    if (op == Op::add && inputs[1].negated) {
      op = Op::subtract;
      inputs[1] = -inputs[1];
    }
    const std::array args{signed_image(turned ? -inputs[0] : inputs[0]), signed_image(inputs[1]),
                          signed_image(inputs[2])};
    image[id] = gate.known ? *gate.known : graph.apply(op, args[0], args[1], args[2]);
    if (turned && op == Op::sin) image[id] = graph.negate(image[id]);
  }
  for (const Wire root : roots_) out.roots.push_back(signed_image(root));
  return out;
}

}  // namespace twinleap
