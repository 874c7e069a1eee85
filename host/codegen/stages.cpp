#include "codegen/stages.hpp"

#include <algorithm>
#include <cmath>
#include <functional>

#include "codegen/formula_writer.hpp"
#include "text/format.hpp"

namespace twinleap {
struct Stages::Call {
  /// An operator, before it has a length. A flow reads q^j and p^k, and moves q^k and p^j.
  struct Move {
    int j = 0, k = 0;
    bool q = false, p = false, clock = false;
  };

  std::string map;  ///< A statement, or the name of a function of (x, stage); empty for a flow.
  Move move;
  double q_length = 0, p_length = 0, clock = 0;

  bool is_flow() const { return map.empty(); }
  bool has_stage() const { return !map.ends_with(';'); }
  double length() const { return move.q || !is_flow() ? q_length : p_length; }

  std::string function(int copies) const {
    if (!is_flow()) return map;
    if (copies == 1) return move.q ? "drift" : "kick";
    if (copies > 2) return fmt::format("flow<{}, {}>", move.j, move.k);
    if (move.j == 1) return move.q && move.p ? "A" : move.q ? "Q" : "P_tilde";
    return move.q && move.p ? "B" : move.q ? "Q_tilde" : "P";
  }
};

namespace {

using Call = Stages::Call;
using Move = Call::Move;

class StepBuilder {
 public:
  explicit StepBuilder(const Model& model)
      : method_(model.method),
        has_momenta_(std::any_of(model.flow.state.begin(), model.flow.state.end(),
                                 [](const Component& c) { return c.side == Side::momentum; })),
        clocks_(method_.copies) {
    spell_word();
  }

  std::vector<Call> build() && {
    const std::vector<double>& weights = method_.scheme.weights;
    if (method_.scheme.family == Family::composition) {
      for (const double gamma : weights) leapfrog(gamma);
    } else if (method_.scheme.family == Family::splitting) {
      for (std::size_t i = 0; i < weights.size(); ++i) part(i % 2 == 0, weights[i]);
    } else {
      extrapolate(method_.scheme.order / 2);
    }
    return std::move(calls_);
  }

 private:
  void spell_word() {
    if (method_.copies == 1) {
      word_ = {{0, 0, true, false, true}, {0, 0, false, true, false}};
      return;
    }
    for (int k = 0; method_.copies > 2 && k < method_.copies; ++k) {
      for (int j = 0; j < method_.copies; ++j) {
        if (j != k) word_.push_back({j, k, true, has_momenta_, true});
      }
    }
    if (method_.copies > 2) return;
    const bool q_moves_clock = std::count(method_.word.begin(), method_.word.end(), Letter::T) == 0;
    for (const Letter letter : method_.word) {
      const bool in_a = letter == Letter::Q || letter == Letter::P_tilde || letter == Letter::T;
      const bool q = letter == Letter::Q || letter == Letter::Q_tilde;
      const bool p = letter == Letter::P || letter == Letter::P_tilde;
      if (p && !has_momenta_) continue;
      word_.push_back({in_a ? 1 : 0, in_a ? 0 : 1, q, p, q ? q_moves_clock : !p});
    }
  }

  bool same_flow(const Move& a, const Move& b) const {
    return a.j == b.j && a.k == b.k && (method_.copies > 1 || a.q == b.q);
  }

  void apply(const Move& move, double length) {
    if (move.q || move.p) {
      if (!can_fuse_ || !same_flow(calls_.back().move, move)) {
        calls_.push_back({.move = {move.j, move.k}, .clock = static_cast<double>(clocks_[move.j])});
      }
      Call& call = calls_.back();
      call.move.q = call.move.q || move.q;
      call.move.p = call.move.p || move.p;
      call.q_length += move.q ? length : 0;
      call.p_length += move.p ? length : 0;
      can_fuse_ = true;
    } else {
      can_fuse_ = can_fuse_ && same_flow(calls_.back().move, move);
    }
    if (move.clock) clocks_[move.k] += length;
  }

  void map(std::string text, double length = 0) {
    calls_.push_back({.map = std::move(text), .q_length = length});
    can_fuse_ = false;
  }

  void mix(const Weights& weights) {
    if (weights != Weights{}) map(fmt::format("mix(x, {}, {});", literal(weights.q), literal(weights.p)));
  }

  void leapfrog(double length) {
    const double half = length / 2 / std::max(1, method_.copies - 1);
    for (const Move& move : word_) apply(move, half);
    if (method_.coupling == Coupling::tao) map("rotate", length);
    mix(method_.mix[0]);
    std::for_each(word_.rbegin(), word_.rend(), [&](const Move& move) { apply(move, half); });
    mix(method_.mix[1]);
  }

  /// The flow with which the word begins, or the other one.
  void part(bool first, double length) {
    for (const Move& move : word_) {
      if (same_flow(move, word_.front()) == first) apply(move, length);
    }
  }

  void extrapolate(int runs) {
    for (int n = 1; n <= runs; ++n) {
      std::fill(clocks_.begin(), clocks_.end(), 0);
      for (int i = 0; i < n; ++i) leapfrog(1.0 / n);
      long double weight = 1;  // Lagrange's, at h^2 = 0
      for (int m = 1; m <= runs; ++m)
        weight *= m == n ? 1 : static_cast<long double>(n * n) / (n * n - m * m);
      map("runs.add", static_cast<double>(weight));
    }
  }

  const Method& method_;
  bool has_momenta_;
  std::vector<long double> clocks_;
  std::vector<Move> word_;
  std::vector<Call> calls_;
  bool can_fuse_ = false;
};

struct Repeat {
  std::size_t period = 1, count = 1;
  std::size_t saving() const { return period * (count - 1); }
};

/// The loop that saves the most code, of those that begin at `first`.
Repeat longest_repeat(const std::vector<std::string>& names, std::size_t first) {
  Repeat best;
  for (std::size_t period = 1; first + 2 * period <= names.size(); ++period) {
    std::size_t end = first + period;
    while (end < names.size() && names[end] == names[end - period]) ++end;
    const Repeat repeat{period, (end - first) / period};
    if (repeat.saving() > best.saving()) best = repeat;
  }
  return best;
}

/// The calls [first, end), with their stages from the pointer `stages` on.
std::string calls_text(const std::vector<Call>& calls, std::size_t first, std::size_t end,
                       std::string_view stages, int copies, std::string_view before_each = "") {
  std::string text;
  for (std::size_t k = first; k < end; ++k) {
    text += fmt::format("{} {}", before_each, calls[k].function(copies));
    if (calls[k].has_stage()) text += fmt::format("(x, {}[{}]);", stages, k - first);
  }
  return text;
}

int flows_among(const std::vector<Call>& calls, std::size_t first, std::size_t end) {
  return static_cast<int>(
      std::count_if(calls.begin() + first, calls.begin() + end, std::mem_fn(&Call::is_flow)));
}

int parts_moved(const Call& call) { return (call.move.q ? 1 : 0) + (call.move.p ? 1 : 0); }

void write_sequence(const std::vector<Call>& calls, int copies, ComposedStep& step) {
  std::vector<std::string> names;
  names.reserve(calls.size());
  for (const Call& call : calls) names.push_back(call.function(copies));
  for (std::size_t i = 0; i < calls.size();) {
    Repeat repeat = longest_repeat(names, i);
    if (i + 1 < calls.size() && longest_repeat(names, i + 1).saving() > repeat.saving()) repeat = {};
    const std::size_t end = i + repeat.period * repeat.count;
    step.body +=
        repeat.count == 1
            ? fmt::format("   {}\n", calls_text(calls, i, end, fmt::format("(stages + {})", i), copies))
            : fmt::format("    TWINLEAP_ROLLED for (int i = {}; i < {}; i += {}) {{{} }}\n", i, end,
                          repeat.period, calls_text(calls, i, i + repeat.period, "(stages + i)", copies));
    step.flow_calls += flows_among(calls, i, i + repeat.period);
    i = end;
  }
}

bool are_even_runs(const std::vector<Call>& calls) {
  int run = 1, stage = 0;
  for (const Call& call : calls) {
    if (call.is_flow() && std::abs(call.clock * 2 * run - stage++) > 1e-9) return false;
    if (call.is_flow()) continue;
    ++run;
    stage = 0;
  }
  return true;
}

/// Run n is an opening operator, where a leapfrog's ends fuse, and then n times the same ones. Every run
/// opens at the same point, so they share that evaluation.
void write_extrapolation(const std::vector<Call>& calls, const Model& model, bool even, ComposedStep& step) {
  const int runs = model.method.scheme.order / 2;
  const auto first_add = std::find_if_not(calls.begin(), calls.end(), std::mem_fn(&Call::is_flow));
  const std::size_t one = first_add - calls.begin();
  const std::size_t two =
      std::find_if_not(first_add + 1, calls.end(), std::mem_fn(&Call::is_flow)) - first_add - 1;
  const std::size_t period = runs > 1 ? two - one : one, opening = one - period;
  const Move& move = calls.front().move;
  const std::string flow = fmt::format("<{}, {}, {}, {}>", move.j, move.k, move.q, move.p);
  step.body = "    Extrapolation<Space> runs(x);\n";
  if (even) step.body += "    begin_sinusoids(x.trajectory, x.time, x.h, x.sinusoids);\n";
  if (opening > 0) {
    step.body += fmt::format(
        "    typename Space::Real opening[Space::size];\n    evaluate{}(x, stages[0], opening);\n", flow);
    step.flows -= runs - 1;
    step.evaluations -= (runs - 1) * parts_moved(calls.front());
  }
  step.body +=
      fmt::format("    auto* s = stages;\n    TWINLEAP_ROLLED for (int n = 1; n <= {}; ++n) {{\n", runs);
  if (opening > 0) step.body += fmt::format("      move{}(x, *s++, opening);\n", flow);
  if (even) step.body += "      x.sinusoids.begin_run(s->clock);\n";
  step.body += fmt::format(
      "      TWINLEAP_ROLLED for (int k = 0; k < {0} * n; k += {0}) {{{1} }}\n"
      "      s += {0} * n;\n      runs.add(x, *s++);\n    }}\n    runs.finish(x);\n",
      period,
      calls_text(calls, opening, one, "(s + k)", model.method.copies,
                 even ? " x.sinusoids.next_stage();" : ""));
  step.flow_calls = static_cast<int>(one);
}

}  // namespace

Stages::Stages(const Model& model) : model_(model) {
  const Scheme& scheme = model.method.scheme;
  if (!scheme.is_extended()) return;
  calls_ = StepBuilder(model).build();
  even_ = scheme.family == Family::extrapolation && scheme.order > 2 && !model.method.time_transform &&
          are_even_runs(calls_);
}

Stages::~Stages() = default;

ComposedStep Stages::compose(double only_step) const {
  ComposedStep step;
  const Scheme& scheme = model_.method.scheme;
  const auto is_momentum = [](const Component& c) { return c.side == Side::momentum; };
  const int sides = std::any_of(model_.flow.state.begin(), model_.flow.state.end(), is_momentum) ? 2 : 1;
  if (scheme.family == Family::implicit_midpoint) {
    constexpr int usual_rounds = 10;
    return {.stepper = {"implicit_midpoint", "ImplicitMidpoint"},
            .flows = usual_rounds,
            .flow_calls = 1,
            .evaluations = sides};
  }
  if (scheme.tableau != nullptr) {
    const int stages = static_cast<int>(scheme.tableau->nodes.size());
    step = {.stepper = {"runge_kutta", "RungeKutta"},
            .flows = stages,
            .flow_calls = 1,
            .evaluations = stages * sides};
    if (scheme.family == Family::nystroem) step.stepper = {"nystroem", "Nystroem"};
    if (scheme.family == Family::differentiated) step.stepper = {"differentiated", "Differentiated"};
    if (scheme.family == Family::rosenbrock) step.stepper = {"rosenbrock", "Rosenbrock"};
    return step;
  }
  constexpr std::size_t most_constant_stages = 2048;  // 48 KB of a GPU's 64 KB of constant memory
  step.table = calls_.size() > most_constant_stages ? "TWINLEAP_LONG_TABLE" : "TWINLEAP_TABLE";
  step.table += " Stage<Precision> stages[] = {\n";
  for (const Call& call : calls_) {
    step.table += fmt::format(
        fmt::runtime(only_step == 0
                         ? "  {{Precision({0}), Precision({1})}},\n"
                         : "  {{Precision({0}), Precision({1}), Precision({0}) * Precision({2})}},\n"),
        literal(call.length()), literal(call.clock), literal(only_step));
    step.flows += call.is_flow() ? 1 : 0;
    step.evaluations += parts_moved(call);
  }
  step.table += "};\n";
  if (scheme.family == Family::extrapolation) {
    write_extrapolation(calls_, model_, even_, step);
  } else {
    write_sequence(calls_, model_.method.copies, step);
  }
  return step;
}

}  // namespace twinleap
