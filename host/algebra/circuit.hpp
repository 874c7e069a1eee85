#pragma once

#include "algebra/differences.hpp"
#include "algebra/residue.hpp"

namespace twinleap {

/// A gate's value or its negative.
struct Wire {
  std::uint32_t gate = 0;
  bool negated = false;

  Wire operator-() const { return {gate, !negated}; }
  bool operator==(const Wire&) const = default;
};

/// How a gate is computed. A product that is the first input of a sum is fused into it.
struct Recipe {
  Op op = Op::constant;
  std::array<Wire, 3> inputs{};
  bool may_fuse = true;

  bool fuses() const { return op == Op::add && may_fuse; }
};

struct Gate {
  Recipe recipe;
  Residue value;
  std::optional<Expr> known;  ///< Of a gate that needs no recipe: a symbol, a fixed formula, a value at hand.
  bool fixed = false;
  Care care = Care::none;
  int uses = 0, unfused_uses = 0;
  std::uint64_t trial = 0;  ///< The last one that gave it a recipe.
  double level = 0;         ///< Above its inputs' levels, which rules out cycles.
  double ready = 0;         ///< The length of the chain that ends here.

  bool is_free() const { return fixed || known; }
};

/// A program in which a gate stands for a value, not for a formula: there is one gate for each residue, so a
/// gate can be given another recipe in place, and whatever that recipe shares with the rest is found at once.
/// The cost of the gates in use is kept up to date.
class Circuit {
 public:
  /// The program comes from expand_powers. What `known` computes is free, and will not be changed.
  Circuit(const Program& program, const FixedSymbols& fixed, const Program& known,
          const std::optional<Subtracted>& by_user = {});

  const Gate& operator[](std::uint32_t id) const { return gates_[id]; }
  double cost() const { return cost_; }
  Wire constant(double value);
  std::optional<double> constant_value(Wire w) const;

  /// The gates that cost something, inputs first, with their levels and chains brought up to date.
  std::vector<std::uint32_t> survey();

  /// A trial builds the inputs of a new recipe for a gate, proposes the recipe, and is kept or undone.
  void begin_trial(std::uint32_t gate);
  /// A sum or a product of gates that are in use or free, or of what this trial has made of such gates.
  Wire combine(Op op, Wire a, Wire b);
  /// False, and the trial is over, if the recipe would need its own result.
  bool propose(const Recipe& recipe);
  void undo();

  /// With the product, if there is one, where it is fused.
  Recipe recipe_for(Op op, Wire a, Wire b) const;
  double ready_time(const Recipe& recipe) const;

  /// The roots of `known`, then the program's.
  Program program() const;

 private:
  std::optional<Wire> find(Residue value) const;
  Residue value_of(Wire w) const { return w.negated ? -gates_[w.gate].value : gates_[w.gate].value; }
  Wire insert(const Gate& gate);
  Wire import(Op op, const std::array<Wire, 3>& inputs, Residue value);
  Wire import_known(Expr e, Residue value, bool fixed);
  double top_level(const Recipe& recipe) const;
  void use(const Recipe& recipe, int change);
  void set_recipe(std::uint32_t gate, const Recipe& recipe);
  void drop_trial_gates();
  std::vector<std::uint32_t> inputs_first() const;

  Program base_;  ///< `known`, with the symbols and fixed formulas added.
  std::vector<Gate> gates_;
  std::unordered_map<std::uint64_t, std::uint32_t> by_value_;
  std::vector<Wire> roots_;
  double cost_ = 0;
  std::vector<const Recipe*> pending_;

  struct Trial {
    std::uint64_t number = 0;
    std::uint32_t gate = 0;
    std::size_t first_new = 0;
    Recipe old;
    bool cyclic = false;
  } trial_;
};

/// Rewrites sums and products one gate at a time, by simulated annealing, for `sweeps` visits to each gate.
void anneal(Circuit& circuit, int sweeps, std::uint64_t seed);

}  // namespace twinleap
