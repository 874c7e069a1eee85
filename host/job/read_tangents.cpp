// What a job says of its tangent vectors: `tangent`, and the parameters of its sensitivities.
#include <fmt/core.h>

#include <cmath>

#include "job/reading.hpp"
#include "model/tangents.hpp"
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
