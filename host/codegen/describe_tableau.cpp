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

}  // namespace

std::string describe_tableau(const Model& model, JobMembers& job) {
  const Scheme& scheme = model.method.scheme;
  const std::vector<double>& nodes = scheme.tableau->nodes;
  std::vector<std::string> rows, columns;
  for (const std::vector<double>& row : rows_of(scheme)) {
    unsigned used = 0;
    for (std::size_t s = 0; s < row.size(); ++s) used |= row[s] != 0 ? 1U << s : 0;
    rows.push_back(braced(row));
    columns.push_back(std::to_string(used));
  }
  job.constant("int", "stages", nodes.size());
  job.table("Uint32", "columns", columns);
  job.text +=
      "  static TWINLEAP_INLINE Scalar node(int stage) { return stage_nodes[stage]; }\n"
      "  static TWINLEAP_INLINE Scalar weight(int row, int stage) { return stage_weights[row][stage]; }\n";
  const char* table =
      model.precision == Precision::float64 ? "TWINLEAP_COEFFICIENTS" : "TWINLEAP_TABLE Precision";
  return fmt::format("{0} stage_nodes[] = {1};\n{0} stage_weights[][{2}] = {{\n  {3}}};\n", table,
                     braced(nodes), nodes.size(), fmt::join(rows, ",\n  "));
}

}  // namespace twinleap
