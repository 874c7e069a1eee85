// `system`: the variables, the time and the equations of motion.

#include "algebra/metric.hpp"
#include "job/reading.hpp"
#include "text/format.hpp"

namespace twinleap {
namespace {

void declare_variable(Reading& reading, const std::string& name, const Field& place, Side side) {
  const Expr symbol = reading.scope.declare(name, place, "a variable", Level::state);
  reading.claim_column(name, place, "a variable");
  reading.model.variables.push_back({name, symbol, side});
}

void declare_canonical_variables(Reading& reading, const Field& system) {
  const std::vector<Field> coordinates =
      system.required("coordinates", "list their names, as in \"coordinates\": [\"x\", \"y\"]")
          .items(limits::variables / 2);
  for (const Field& q : coordinates) declare_variable(reading, q.text(), q, Side::coordinate);
  if (!system["momenta"]) {
    for (const Field& q : coordinates) declare_variable(reading, "p_" + q.text(), q, Side::momentum);
    return;
  }
  const std::vector<Field> momenta = system["momenta"].items();
  if (momenta.size() != coordinates.size()) {
    system["momenta"].refuse(fmt::format("{} momenta for {} coordinates", momenta.size(), coordinates.size()),
                             "give one for each coordinate, in the same order");
  }
  for (const Field& p : momenta) declare_variable(reading, p.text(), p, Side::momentum);
}

void declare_time(Reading& reading, const Field& system) {
  Model& model = reading.model;
  const Field time = system["time"];
  model.time_name = time ? time.text() : system["metric"] ? "tau" : "t";
  if (!time && reading.scope.has(model.time_name)) {
    system.refuse(fmt::format("'{}' has two meanings: the time, and {}", model.time_name,
                              reading.scope.describe(model.time_name)),
                  "give the independent variable another name, as in \"time\": \"s\"");
  }
  model.time = reading.scope.declare(model.time_name, time, "the time", Level::state);
  reading.claim_column(model.time_name, time, "the time");
}

/// Most diagonal terms have the sign of space, in an ergosphere and inside a horizon too. A tie, as in two
/// dimensions or with a null coordinate, goes by the last coordinate, and then against the first.
Expr signature_of(Graph& graph, Expr line_element, const std::vector<Expr>& differentials) {
  Expr votes;
  for (std::size_t i = 0; i < differentials.size(); ++i) {
    std::vector<Expr> direction(differentials.size());
    direction[i] = graph.constant(1);
    const Expr diagonal = graph.substitute({&line_element, 1}, differentials, direction).front();
    const double weight = i + 1 == differentials.size() ? 1.5 : i == 0 ? 0.75 : 1;
    votes = graph.add(votes, graph.multiply(graph.constant(weight), graph.apply(Op::sign, diagonal)));
  }
  return graph.apply(Op::select, graph.apply(Op::less, votes, Expr{}), graph.constant(-1), graph.constant(1));
}

Expr read_metric(Reading& reading, const Field& metric) {
  const std::size_t dimension = reading.model.variables.size() / 2;
  if (dimension < 2)
    metric.refuse("a metric needs two coordinates or more", "list the time first, then space");
  std::vector<Expr> momenta;
  for (std::size_t i = 0; i < dimension; ++i)
    momenta.push_back(reading.model.variables[dimension + i].symbol);
  const Expr line_element = reading.scope.formula(metric, Level::differential);
  try {
    const Expr hamiltonian =
        hamiltonian_of_metric(reading.graph, line_element, reading.differentials, momenta);
    reading.signature = signature_of(reading.graph, line_element, reading.differentials);
    return hamiltonian;
  } catch (const std::domain_error& fault) {
    metric.refuse(fault.what(),
                  "each term needs two differentials, and each coordinate a term: -f*dt^2 + dr^2/f");
  }
}

void set_hamiltons_equations(Model& model, Expr hamiltonian) {
  model.hamiltonian = hamiltonian;
  const std::vector<Expr> rates = hamiltons_equations(model, hamiltonian);
  for (std::size_t i = 0; i < rates.size(); ++i) model.variables[i].rate = rates[i];
}

}  // namespace

void declare_system(Reading& reading) {
  const Field system = reading.job["system"];
  if (!system.json().object()) system.refuse_type("a built-in's name, or an object with the formulas");
  system.allow_only({"hamiltonian", "equations", "metric", "coordinates", "momenta", "mass", "time",
                     "parameters", "define", "indices"});
  const Field kind = system.one_of({"hamiltonian", "equations", "metric"});
  if (system["mass"] && kind.key() != "metric") {
    system["mass"].refuse("only a metric has a mass shell", "put the mass among the parameters");
  }
  if (kind.key() == "equations") {
    for (const char* key : {"coordinates", "momenta"}) {
      if (system[key]) system[key].refuse("'equations' names its own variables", "remove this key");
    }
    for (const Field& equation : kind.entries(limits::variables)) {
      declare_variable(reading, equation.key(), equation, Side::coordinate);
    }
  } else {
    declare_canonical_variables(reading, system);
  }
  if (reading.model.variables.empty()) system.refuse("the system has no variables", "give at least one");
  declare_time(reading, system);
  if (kind.key() != "metric") return;
  for (const Field& q : system["coordinates"].items()) {
    reading.differentials.push_back(
        reading.scope.declare("d" + q.text(), q, "a differential", Level::differential));
  }
}

void read_equations(Reading& reading) {
  const Field system = reading.job["system"];
  if (system["metric"]) return set_hamiltons_equations(reading.model, read_metric(reading, system["metric"]));
  if (system["hamiltonian"]) {
    return set_hamiltons_equations(reading.model, reading.scope.formula(system["hamiltonian"], Level::state));
  }
  for (Variable& variable : reading.model.variables) {
    variable.rate = reading.scope.formula(system["equations"][variable.name], Level::state);
  }
}

}  // namespace twinleap
