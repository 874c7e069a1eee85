// The generated members with which kernels/member.hpp starts a trajectory.
#include <cmath>

#include "codegen/job_members.hpp"

namespace twinleap {
namespace {

std::vector<Expr> start_of(const PointLayout& layout, const std::vector<Component>& tangent) {
  std::vector<Expr> starts;
  starts.reserve(tangent.size());
  for (const Component& component : tangent) starts.push_back(component.initial);
  return layout.in_tangent_order(starts);
}

/// A table, since a thread learns only at run time which vectors are its own. The components of those that
/// differ from member to member go to `own`.
std::string describe_start_vectors(const Model& model, const PointLayout& layout, JobMembers& job,
                                   std::vector<Expr>& own) {
  std::vector<std::string> rows;
  std::string exceptions;
  for (const std::vector<Component>& tangent : model.flow.tangents) {
    const std::vector<Expr> starts = start_of(layout, tangent);
    if (std::any_of(starts.begin(), starts.end(),
                    [&](Expr e) { return !std::isfinite(model.graph.constant_value(e).value_or(NAN)); })) {
      exceptions += fmt::format("k == {} ? own[{} + i] : ", rows.size(), own.size());
      own.insert(own.end(), starts.begin(), starts.end());
      rows.emplace_back();
      continue;
    }
    std::string& row = rows.emplace_back();
    for (const Expr start : starts) row += literal(model.graph[start].value) + ", ";
  }
  job.text += fmt::format(
      "  static TWINLEAP_INLINE double start_vector(int k, int i, const double* own) {{ return "
      "{}start_vectors[k][i]; }}\n",
      exceptions);
  std::vector<std::size_t> places(layout.tangent_size);
  for (std::size_t i = 0; i < places.size(); ++i) places[layout.variable_at(i)] = i;
  job.text += "  static TWINLEAP_INLINE int component_of(int i) { return components_of_variables[i]; }\n";
  return fmt::format(
      "TWINLEAP_LONG_TABLE double start_vectors[{}][{}] = {{\n  {{{}}}}};\n"
      "TWINLEAP_LONG_TABLE int components_of_variables[] = {{{}}};\n",
      layout.threads * layout.tangents, layout.tangent_size, fmt::join(rows, "},\n  {"),
      fmt::join(places, ", "));
}

}  // namespace

std::string describe_start(const Model& model, const PointLayout& layout, Expr status,
                           Declarations& declarations, JobMembers& job) {
  std::vector<Target> targets{{"start.status"}, {"start.from"}, {"start.until"}};
  std::vector<Expr> values{status, model.from, model.until};
  const auto fill = [&](std::string_view array, const auto& items, const auto& value) {
    for (std::size_t i = 0; i < items.size(); ++i) {
      targets.push_back({fmt::format("start.{}[{}]", array, i)});
      values.push_back(value(items[i]));
    }
  };
  fill("constants", declarations.constants(), [](Expr e) { return e; });
  fill("point", std::span(layout.entries).first(layout.state_size),
       [](const PointLayout::Entry& entry) { return entry.component->initial; });
  fill("variables", model.variables, [](const Variable& variable) { return variable.initial; });
  std::vector<Expr> own;
  std::string tables = layout.tangents > 0 ? describe_start_vectors(model, layout, job, own) : "";
  fill("components", own, [](Expr e) { return e; });
  job.constant("int", "own_components", own.size());
  job.constant("bool", "has_chosen_tangent",
               !model.first_tangent.empty() && model.flow.first_of_jacobian > 0);
  const Statements code = declarations.start(values);
  job.constant("int", "inputs", model.ensemble.inputs.size());
  job.constant("int", "constants", declarations.constants().size());
  job.text +=
      "  template <class Start, class Real = double>\n"
      "  static TWINLEAP_INLINE void set_up(const double* inputs, Start& start) {\n" +
      declarations.assign(code, targets, Declarations::Calls::few);
  job.text += "  }\n";
  return tables;
}

}  // namespace twinleap
