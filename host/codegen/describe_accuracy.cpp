#include "codegen/job_members.hpp"

namespace twinleap {

void describe_accuracy(const Model& model, const PointLayout& layout, std::span<const Expr> integrands,
                       Declarations& declarations, JobMembers& job) {
  const Tolerance tolerance = model.tolerance.value_or(Tolerance{});
  const double tiny = number_type(model.precision).has_float_range ? 1e-37 : 1e-300;
  const bool reads_time = integrands_read_time(model), adapts = has_floors(model);
  job.constant("bool", "scaled", tolerance.scaled);
  job.constant("bool", "reads_time", reads_time);
  job.constant("bool", "adapts_floors", adapts);
  job.real("relative_tolerance", tolerance.relative);
  job.real("absolute_tolerance", std::max(tolerance.absolute, tiny));
  job.real("tangent_tolerance", tolerance.of_tangents);
  job.real("tangent_noise", tolerance.tangent_noise);
  Graph& setup = declarations.setup();
  const Expr least = tolerance.scaled ? model.flow.scales.least : setup.constant(1);
  job.alias("LeastFloor", setup.apply(Op::max, setup.multiply(setup.constant(tolerance.absolute), least),
                                      setup.constant(tiny)));

  std::vector<std::string> populations, has_peak(layout.state_size, "false");
  const auto place = [&](std::size_t variable) { return layout.place_of(model.variables[variable].symbol); };
  for (std::size_t v = 0; tolerance.scaled && v < model.variables.size(); ++v) {
    std::string members;
    for (const std::size_t member : model.flow.scales.vanishes_with[v])
      members += fmt::format(", {}", place(member));
    if (members.empty()) continue;
    const Expr growth = model.flow.scales.regrowth[v];
    populations.push_back(fmt::format("Population<{}, {}, {}{}>", place(v), !model.graph.is_zero(growth),
                                      declarations.formula(growth), members));
    has_peak[place(v)] = "true";
  }
  job.constant("int", "underflow", model.underflow);
  job.list("Populations", populations);
  job.table("bool", "has_peak", has_peak);
  if (!adapts) return;

  const Statements code = declarations.rounding_of_rates(integrands);
  job.text +=
      "  template <class X, class Real>\n"
      "  static TWINLEAP_INLINE void rounding_of_rates(const X& x, const Real* z, Real t, const Real* "
      "doubts,\n"
      "                                                Real* bounds) {\n" +
      declarations.assign(code, elements_of("bounds", code.results.size()), Declarations::Calls::few);
  job.text += "  }\n";
}

}  // namespace twinleap
