#include "reference/steppers/operators.hpp"

#include <algorithm>

namespace twinleap::reference {
namespace {

using Kind = Operator::Kind;

constexpr Operator q_operator{Kind::coordinates, 1, 0}, p_tilde_operator{Kind::momenta, 1, 0},
    t_operator{Kind::clock, 1, 0};
constexpr Operator q_tilde_operator{Kind::coordinates, 0, 1}, p_operator{Kind::momenta, 0, 1},
    t_tilde_operator{Kind::clock, 0, 1};

Operators letters_of_word(const std::vector<Letter>& word) {
  const bool spells_clocks = std::find(word.begin(), word.end(), Letter::T) != word.end();
  Operators letters;
  for (const Letter letter : word) {
    switch (letter) {
      case Letter::Q: letters.push_back(q_operator); break;
      case Letter::Q_tilde: letters.push_back(q_tilde_operator); break;
      case Letter::P: letters.push_back(p_operator); break;
      case Letter::P_tilde: letters.push_back(p_tilde_operator); break;
      case Letter::T: letters.push_back(t_operator); break;
      case Letter::T_tilde: letters.push_back(t_tilde_operator); break;
    }
    if (!spells_clocks && letter == Letter::Q) letters.push_back(t_operator);
    if (!spells_clocks && letter == Letter::Q_tilde) letters.push_back(t_tilde_operator);
  }
  return letters;
}

Operators letters_of_copies(int copies) {
  Operators letters;
  for (int k = 0; k < copies; ++k)
    for (int j = 0; j < copies; ++j)
      for (const Kind kind : {Kind::coordinates, Kind::clock, Kind::momenta})
        if (j != k) letters.push_back({kind, j, k, 1.0 / (copies - 1)});
  return letters;
}

/// Operators of one flow leave each other's arguments alone. With one copy, the flows are drift and kick.
bool same_flow(const Operator& a, const Operator& b) {
  if (a.j != b.j || a.k != b.k) return false;
  return a.j != a.k || (a.kind == Kind::momenta) == (b.kind == Kind::momenta);
}

Operators letters_of(const Method& method) {
  if (method.copies > 2) return letters_of_copies(method.copies);
  Operators word = letters_of_word(method.word);
  if (method.copies == 2) return word;
  if (same_flow(word.front(), q_operator)) return {{Kind::coordinates}, {Kind::clock}, {Kind::momenta}};
  return {{Kind::momenta}, {Kind::coordinates}, {Kind::clock}};
}

void append_scaled(Operators& step, Operator letter, double fraction) {
  letter.fraction *= fraction;
  step.push_back(letter);
}

void append_mix(Operators& step, Weights weights) {
  if (weights != Weights{}) step.push_back({.kind = Kind::mix, .weights = weights});
}

Operators composition(const Method& method, const std::vector<double>& gammas) {
  const Operators letters = letters_of(method);
  Operators step;
  for (const double gamma : gammas) {
    for (const Operator& letter : letters) append_scaled(step, letter, gamma / 2);
    if (method.coupling == Coupling::tao)
      step.push_back({.kind = Kind::rotate, .fraction = gamma});
    else
      append_mix(step, method.mix[0]);
    for (auto letter = letters.rbegin(); letter != letters.rend(); ++letter)
      append_scaled(step, *letter, gamma / 2);
    append_mix(step, method.mix[1]);
  }
  return step;
}

Operators splitting(const Method& method) {
  const Operators letters = letters_of(method);
  Operators step;
  bool first_flow = true;
  for (const double weight : method.scheme.weights) {
    for (const Operator& letter : letters)
      if (same_flow(letter, letters.front()) == first_flow) append_scaled(step, letter, weight);
    first_flow = !first_flow;
  }
  return step;
}

void mark_shared_evaluations(Operators& step) {
  const auto is_map = [](const Operator& op) { return op.kind == Kind::mix || op.kind == Kind::rotate; };
  for (auto op = step.begin(); op != step.end(); ++op) {
    for (auto earlier = std::make_reverse_iterator(op); earlier != step.rend(); ++earlier) {
      if (is_map(*earlier) || !same_flow(*earlier, *op)) break;
      if (earlier->kind == op->kind) op->rates = Operator::Rates::shared;
    }
  }
}

void share_first_evaluations(std::vector<Operators>& sequences) {
  for (Operators& sequence : sequences) {
    for (Operator& op : sequence) {
      if (!same_flow(op, sequence.front())) break;
      op.rates = &sequence == &sequences.front() ? Operator::Rates::kept : Operator::Rates::recalled;
    }
  }
}

}  // namespace

std::vector<Operators> spell_out(const Method& method, bool has_momenta) {
  std::vector<Operators> sequences;
  switch (method.scheme.family) {
    case Family::composition: sequences.push_back(composition(method, method.scheme.weights)); break;
    case Family::splitting: sequences.push_back(splitting(method)); break;
    case Family::implicit_midpoint:
    case Family::runge_kutta:
    case Family::differentiated:
    case Family::nystroem:
    case Family::rosenbrock: break;
    case Family::extrapolation:
      for (int n = 1; n <= method.scheme.order / 2; ++n)
        sequences.push_back(composition(method, std::vector<double>(n, 1.0 / n)));
      break;
  }
  for (Operators& sequence : sequences) {
    if (!has_momenta) std::erase_if(sequence, [](const Operator& op) { return op.kind == Kind::momenta; });
    mark_shared_evaluations(sequence);
  }
  if (sequences.size() > 1) share_first_evaluations(sequences);
  return sequences;
}

}  // namespace twinleap::reference
