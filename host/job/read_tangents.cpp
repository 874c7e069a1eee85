// What a job says of its tangent vectors: `tangent`, its sensitivities, and how many it needs.

#include <cmath>

#include "job/reading.hpp"
#include "model/tangents.hpp"
#include "text/format.hpp"
#include "text/message.hpp"

namespace twinleap {

void declare_sensitivities(Reading& reading) {
  std::map<std::string, Expr> inputs;
  for (const Input& input : reading.model.ensemble.inputs) inputs[input.name] = input.symbol;
  for (const Field& measure : listed_measures(reading.job)) {
    const Field subject = measure.json().object() ? measure["sensitivity"] : Field{};
    if (!subject || reading.sensitive.contains(subject.text())) continue;
    const std::string& name = subject.text();
    Words parameters;
    for (const auto& input : inputs) parameters.push_back(input.first);
    for (const Field& owner : {reading.job, reading.job["system"]}) {
      for (const Field& entry : owner["parameters"].entries(limits::json_keys))
        parameters.push_back(entry.key());
    }
    if (std::find(parameters.begin(), parameters.end(), name) == parameters.end()) {
      const Words variables = reading.variable_names();
      subject.refuse(fmt::format("{} is no parameter", in_quotes(name)),
                     std::find(variables.begin(), variables.end(), name) != variables.end()
                         ? "the measure 'jacobian' has the derivatives by the variables' starts"
                     : parameters.empty() || reading.scope.has(name) ? "give it a value under 'parameters'"
                                                                     : suggest_among(name, parameters));
    }
    reading.sensitive[name] =
        inputs.contains(name) ? inputs[name] : reading.model.nudges.emplace_back(reading.scope.nudge(name));
  }
}

void check_vectors(Reading& reading, const Field& place, const Measure& measure) {
  Model& model = reading.model;
  const std::size_t size = model.variables.size(), compared = tangents_needed(model, measure);
  if (compared > size) {
    place.refuse(
        fmt::format("{} needs {} variables, and the system has {}", in_quotes(measure.name), compared, size),
        "use 'lyapunov', which needs one vector");
  }
  model.measures.push_back(measure);
  const std::size_t count = tangent_count(model);
  model.measures.pop_back();
  if (count * (size + reading.sensitive.size()) > limits::tangent_components) {
    place.refuse(fmt::format("{} tangent vectors of {} variables pass the limit of {} components", count,
                             size, limits::tangent_components),
                 "take fewer such measures; 'lyapunov' needs one vector, as does each 'sensitivity'");
  }
}

void read_sensitivity(Reading& reading, const Field& subject, Measure& measure) {
  const Model& model = reading.model;
  measure.name = subject.text();
  measure.parameter = reading.sensitive.at(measure.name);
  check_vectors(reading, subject, measure);
  std::vector<Expr> formulas{model.from};
  for (const Variable& variable : model.variables)
    formulas.insert(formulas.end(), {variable.initial, variable.rate});
  for (const Event& event : model.events) {
    formulas.push_back(event.crossing.surface);
    for (const auto& entry : event.set) formulas.push_back(entry.second);
  }
  const std::vector<Expr> nodes = model.graph.reachable(formulas);
  if (std::find(nodes.begin(), nodes.end(), measure.parameter) == nodes.end()) {
    reading.warn(subject,
                 "neither the equations, the start nor the events read this, so its derivatives are 0");
  } else if (model.graph.depends_on(model.until, {&measure.parameter, 1})) {
    reading.warn(
        subject,
        "'until' depends on this too, but the derivatives are taken at a fixed time; to include that, add "
        "each variable's rate times the derivative of 'until'");
  }
}

void read_tangent(Reading& reading) {
  const Field field = reading.job["tangent"];
  if (!field) return;
  Model& model = reading.model;
  Graph& graph = reading.graph;
  model.first_tangent.resize(model.variables.size());
  Expr size;
  for (const Field& entry : field.entries(limits::variables)) {
    const std::size_t variable =
        entry.holding(Json(entry.key())).choice("variable", reading.variable_names());
    const Expr value = model.first_tangent[variable] =
        at_start(model, reading.scope.formula(entry, Level::state));
    size = graph.add(size, graph.apply(Op::abs, value));
  }
  const auto follows_it = [&](const Measure& measure) { return tangents_needed(model, measure) > 0; };
  if (std::none_of(model.measures.begin(), model.measures.end(), follows_it)) {
    return reading.warn(
        field, "no measure follows this vector; add one such as 'lyapunov' or 'fli', or remove this");
  }
  const Expr is_sound =
      graph.multiply(graph.apply(Op::less, {}, size), graph.apply(Op::less, size, graph.constant(HUGE_VAL)));
  const std::string remedy = "give 'tangent' finite components, of which at least one is not 0";
  if (graph.is_zero(is_sound)) field.refuse("this vector has no direction", remedy);
  reading.require(is_sound, "bad_tangent", remedy);
}

}  // namespace twinleap
