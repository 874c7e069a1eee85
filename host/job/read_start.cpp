// `initial` and `require`: where each member starts, and whether it does.

#include <algorithm>
#include <cmath>

#include "job/reading.hpp"
#include "job/solve_momentum.hpp"
#include "text/format.hpp"
#include "text/message.hpp"

namespace twinleap {
namespace {

/// g^ab p_a p_b/2 on the mass shell.
Expr mass_shell_energy(Reading& reading, Expr signature) {
  Graph& graph = reading.graph;
  const Field field = reading.job["system"]["mass"];
  const Expr mass = field ? reading.finite_formula(field) : graph.constant(1);
  return graph.multiply(signature, graph.multiply(graph.constant(-0.5), graph.multiply(mass, mass)));
}

Solution read_solved(Reading& reading, const Field& field, const Variable& variable) {
  const std::optional<Expr> hamiltonian = reading.model.hamiltonian;
  field.allow_only({"energy", "sign"});
  if (!hamiltonian || variable.side != Side::momentum) {
    field.refuse("only a momentum of a Hamiltonian or a metric can be solved from an energy",
                 "give a formula");
  }
  if (!reading.graph.depends_on(*hamiltonian, {&variable.symbol, 1})) {
    field.refuse("the Hamiltonian does not depend on this momentum", "solve for another one");
  }
  const Expr energy =
      reading.signature && !field["energy"]
          ? mass_shell_energy(reading, *reading.signature)
          : reading.scope.formula(field.required("energy", "give the value of H"), Level::state);
  const Expr sign =
      field["sign"] ? reading.scope.formula(field["sign"], Level::state) : reading.graph.constant(1);
  if (const auto value = reading.graph.constant_value(sign); value && std::abs(*value) != 1) {
    field["sign"].refuse(fmt::format("{} is no sign", *value), "write 1 or -1");
  }
  return solve_momentum(reading.graph, *hamiltonian, variable.symbol, energy, sign);
}

/// Gives each variable a start that may still read the others. Returns whether the solved one exists.
std::optional<Expr> read_initial_formulas(Reading& reading, const Field& initial) {
  Model& model = reading.model;
  std::optional<Expr> exists;
  const auto take = [&](Variable& variable, const Solution& solution) {
    if (exists) {
      initial[variable.name].refuse("a second momentum is left to be solved, and the energy fixes only one",
                                    "give one of them a formula");
    }
    variable.initial = solution.value;
    exists = solution.exists;
  };
  for (Variable& variable : model.variables) {
    const Field field = initial[variable.name];
    if (field.json().object()) {
      take(variable, read_solved(reading, field, variable));
    } else if (field) {
      variable.initial = reading.scope.formula(field, Level::state);
    } else if (reading.signature && &variable == &model.variables[model.variables.size() / 2]) {
      const Expr energy = mass_shell_energy(reading, *reading.signature);
      take(variable,
           solve_forward_momentum(reading.graph, model.hamiltonian.value(), variable.symbol, energy));
    } else {
      initial.refuse(fmt::format("{} has no initial value", in_quotes(variable.name)),
                     fmt::format("add one, as in \"initial\": {{\"{}\": 0}}", printable(variable.name)));
    }
  }
  return exists;
}

/// Puts each start in terms of the inputs alone, after those that it reads.
void resolve_starts(Reading& reading, const Field& initial) {
  Model& model = reading.model;
  std::vector<Expr> known{model.time}, values{model.from};
  const std::vector<Expr> unknown = of_variables(model, &Variable::symbol);
  std::map<Expr, std::vector<Expr>> reads;
  for (const Variable& variable : model.variables) {
    std::vector<Expr> nodes = reading.graph.reachable({&variable.initial, 1});
    std::erase_if(nodes, [&](Expr e) { return reading.graph[e].op != Op::symbol; });
    reads[variable.symbol] = std::move(nodes);
  }
  std::set<Expr> waiting(unknown.begin(), unknown.end());
  const auto is_waiting = [&](Expr symbol) { return waiting.contains(symbol); };
  while (!waiting.empty()) {
    const std::size_t before = waiting.size();
    Words stuck;
    for (Variable& variable : model.variables) {
      if (!is_waiting(variable.symbol)) continue;
      const std::vector<Expr>& symbols = reads[variable.symbol];
      if (std::any_of(symbols.begin(), symbols.end(), is_waiting)) {
        stuck.push_back(variable.name);
        continue;
      }
      variable.initial = reading.graph.substitute({&variable.initial, 1}, known, values).front();
      known.push_back(variable.symbol);
      values.push_back(variable.initial);
      waiting.erase(variable.symbol);
    }
    if (waiting.size() < before) continue;
    initial.refuse(fmt::format("these starts are defined in terms of themselves or each other: {}",
                               printable(fmt::to_string(fmt::join(stuck, ", ")), 200)),
                   "give one of them a formula of parameters");
  }
}

/// Those that read the variables come after the solved momentum, whose failure would fail them too.
void read_requirements(Reading& reading, Level level) {
  for (const Field& entry : reading.job["require"].entries()) {
    const bool has_advice = entry.json().object() != nullptr;
    if (has_advice) entry.allow_only({"condition", "advice"});
    const Field condition = has_advice ? entry.required("condition", "say what must hold") : entry;
    const Expr holds = reading.scope.condition(condition, Level::state, Equality::refused);
    if (std::max(reading.scope.level_of(holds), Level::member) != level) continue;
    const std::string advice =
        entry["advice"] ? printable(entry["advice"].text(), 400)
                        : fmt::format("choose parameters for which {}", printable(condition.text(), 200));
    const Expr at_first = at_start(reading.model, holds);
    if (reading.graph.is_zero(at_first))
      entry.refuse(fmt::format("every member would be {}", in_quotes(entry.key())), advice);
    const int status = reading.add_status(entry, advice);
    if (!reading.graph.constant_value(at_first)) reading.model.requirements.push_back({at_first, status});
  }
}

/// A metric may be degenerate by value though not by its form. When that differs by member it is a status.
void check_metric_at_start(Reading& reading) {
  Model& model = reading.model;
  const std::vector<Expr> symbols = of_variables(model, &Variable::symbol);
  const std::span<const Expr> momenta = std::span(symbols).subspan(symbols.size() / 2);
  const Expr hamiltonian = model.hamiltonian.value();
  const std::vector<Expr> ones(momenta.size(), reading.graph.constant(1));
  const Expr probe = reading.graph.substitute({&hamiltonian, 1}, momenta, ones).front();
  const std::optional<double> value = reading.graph.constant_value(at_start(model, probe));
  if (!value || std::isfinite(*value)) return;
  reading.job["system"]["metric"].refuse(
      "the metric is degenerate or singular at the start",
      "start away from its horizons and axes, and check that no term is missing");
}

void check_starts_are_finite(const Reading& reading, const Field& initial) {
  for (const Variable& variable : reading.model.variables) {
    const std::optional<double> value = reading.graph.constant_value(variable.initial);
    if (!value || std::isfinite(*value)) continue;
    initial[variable.name].refuse(
        fmt::format("this start is {} for every member", std::isnan(*value) ? "NaN" : "infinite"),
        "look for a root of a negative number or a division by 0, here or in the parameters");
  }
}

}  // namespace

void read_start(Reading& reading) {
  const Field initial = reading.job["initial"];
  const Words names = reading.variable_names();
  for (const Field& entry : initial.entries(limits::variables)) {
    if (std::find(names.begin(), names.end(), entry.key()) != names.end()) continue;
    initial.refuse(fmt::format("{} is not a variable", in_quotes(entry.key())),
                   entry.key() == reading.model.time_name ? "the time starts at \"from\""
                                                          : suggest_among(entry.key(), names));
  }
  const std::optional<Expr> solved = read_initial_formulas(reading, initial);
  if (const Field mass = reading.job["system"]["mass"]; mass && !solved) {
    reading.finite_formula(mass);
    reading.warn(mass, "this has no effect, since 'initial' gives every momentum; leave the first one out");
  }
  resolve_starts(reading, initial);

  read_requirements(reading, Level::member);
  if (reading.signature) check_metric_at_start(reading);
  const Expr exists = solved ? at_start(reading.model, *solved) : reading.graph.constant(1);
  reading.require(exists, "no_real_start",
                  "no real momentum gives this energy here; change the energy, or the rest of the start");
  if (reading.graph.is_zero(exists)) return;
  read_requirements(reading, Level::state);
  check_starts_are_finite(reading, initial);
}

}  // namespace twinleap
