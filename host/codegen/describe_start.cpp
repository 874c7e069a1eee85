// The generated members with which kernels/member.hpp starts a trajectory.
#include "codegen/job_members.hpp"

namespace twinleap {
namespace {

/// A table, since a thread learns only at run time which vectors are its own.
std::string describe_start_vectors(const Model& model, const PointLayout& layout, JobMembers& job) {
  std::vector<std::string> rows;
  for (const std::vector<Component>& tangent : model.flow.tangents) {
    std::vector<Expr> starts;
    starts.reserve(tangent.size());
    for (const Component& component : tangent) starts.push_back(component.initial);
    std::string& row = rows.emplace_back();
    for (const Expr start : layout.in_tangent_order(starts)) row += literal(model.graph[start].value) + ", ";
  }
  job.text += "  static TWINLEAP_INLINE double start_vector(int k, int i) { return start_vectors[k][i]; }\n";
  return fmt::format("TWINLEAP_LONG_TABLE double start_vectors[{}][{}] = {{\n  {{{}}}}};\n",
                     layout.threads * layout.tangents, layout.tangent_size, fmt::join(rows, "},\n  {"));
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
  const Statements code = declarations.start(values);
  job.constant("int", "inputs", model.ensemble.inputs.size());
  job.constant("int", "constants", declarations.constants().size());
  job.text +=
      "  template <class Start, class Real = double>\n"
      "  static TWINLEAP_INLINE void set_up(const double* inputs, Start& start) {\n" +
      declarations.assign(code, targets, Declarations::Calls::few);
  job.text += "  }\n";
  return layout.tangents > 0 ? describe_start_vectors(model, layout, job) : "";
}

}  // namespace twinleap
