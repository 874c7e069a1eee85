// The generated job's members for kernels/steppers/tableau.hpp.
#include "codegen/job_members.hpp"

namespace twinleap {
namespace {

/// A row for each stage, and then those of kernels::StageRates::Sum.
std::vector<std::vector<double>> rows_of(const Scheme& scheme) {
  const Tableau& tableau = *scheme.tableau;
  std::vector<std::vector<double>> rows = tableau.rows;
  rows.insert(rows.end(), {tableau.weights, tableau.errors});
  if (scheme.family == Family::runge_kutta) return rows;
  for (std::size_t s = 1; s < tableau.nodes.size(); ++s) {
    for (double& weight : rows[s]) weight /= tableau.nodes[s];
  }
  std::vector<double> embedded = tableau.weights;
  for (std::size_t s = 0; s < embedded.size(); ++s) embedded[s] -= tableau.errors[s];
  for (std::vector<double> row : {tableau.weights, tableau.errors, embedded}) {
    for (std::size_t s = 0; s < row.size(); ++s) row[s] *= 1 - tableau.nodes[s];
    rows.push_back(std::move(row));
  }
  return rows;
}

std::string braced(const std::vector<double>& values) {
  std::string text = "{";
  for (const double value : values) text += fmt::format("Precision({}), ", literal(value));
  return text + "}";
}

const char* kind_of_table(const Model& model) {
  return model.precision == Precision::float64 ? "TWINLEAP_COEFFICIENTS" : "TWINLEAP_TABLE Precision";
}

/// The tables' names begin with `prefix`.
std::string describe_weights(const Model& model, std::string_view prefix, const std::vector<double>& nodes,
                             const std::vector<std::vector<double>>& weights, JobMembers& job) {
  std::vector<std::string> rows, columns;
  for (const std::vector<double>& row : weights) {
    unsigned used = 0;
    for (std::size_t s = 0; s < row.size(); ++s) used |= row[s] != 0 ? 1U << s : 0;
    rows.push_back(braced(row));
    columns.push_back(std::to_string(used));
  }
  job.constant("int", "stages", nodes.size());
  job.table("Uint32", "columns", columns);
  job.text += fmt::format(
      "  static TWINLEAP_INLINE Scalar node(int stage) {{ return {0}_nodes[stage]; }}\n"
      "  static TWINLEAP_INLINE Scalar weight(int row, int stage) {{ return {0}_weights[row][stage]; }}\n",
      prefix);
  return fmt::format("{0} {4}_nodes[] = {1};\n{0} {4}_weights[][{2}] = {{\n  {3}}};\n", kind_of_table(model),
                     braced(nodes), nodes.size(), fmt::join(rows, ",\n  "), prefix);
}

}  // namespace

std::string describe_tableau(const Model& model, JobMembers& job) {
  const Scheme& scheme = model.method.scheme;
  return describe_weights(model, "stage", scheme.tableau->nodes, rows_of(scheme), job);
}

// The kernel's stages are the tableau's over gamma h, so that a step of no length divides by nothing.
std::string describe_rosenbrock_tableau(const Model& model, JobMembers& job) {
  const Tableau& tableau = tableaus::rodas5p();
  std::vector<std::vector<double>> rows = tableau.rows;
  for (std::vector<double> row : tableau.carries) {
    for (double& weight : row) weight *= tableau.gamma;
    rows.push_back(std::move(row));
  }
  job.real("gamma", tableau.gamma);
  job.constant("int", "first_chained", std::ranges::find(tableau.weights, 1.0) - tableau.weights.begin() + 1);
  job.text += "  static TWINLEAP_INLINE Scalar drift_weight(int stage) { return stiff_drifts[stage]; }\n";
  return describe_weights(model, "stiff", tableau.nodes, rows, job) +
         fmt::format("{} stiff_drifts[] = {};\n", kind_of_table(model), braced(tableau.drifts));
}

}  // namespace twinleap
