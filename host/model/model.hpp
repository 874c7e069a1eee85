#pragma once

#include <algorithm>
#include <filesystem>
#include <optional>
#include <string>
#include <vector>

#include "formula/graph.hpp"
#include "formula/indices.hpp"
#include "kernels/batch.hpp"
#include "model/data_function.hpp"
#include "model/ensemble.hpp"
#include "model/flow.hpp"
#include "model/measure.hpp"
#include "model/method.hpp"
#include "model/precision.hpp"

namespace twinleap {

/// Of a Hamiltonian system: the coordinates, then their momenta in the same order.
struct Variable {
  std::string name;
  Expr symbol;
  Side side = Side::coordinate;
  Expr initial;  ///< Of the inputs alone.
  Expr rate;     ///< By the system's own time.
};

/// A step may err by max(absolute, relative |x|) in a variable x.
struct Tolerance {
  double relative = 0, absolute = 0;
  bool scaled = false;       ///< `absolute` shrinks with a variable whose own size is below 1.
  double of_tangents = 0;    ///< Both parts, for the components of tangent vectors.
  double tangent_noise = 0;  ///< The share of that which their rounding may take, and which is no error.

  double strictness() const { return relative > 0 ? relative : absolute; }
};

/// A member that fails it does not start.
struct Requirement {
  Expr holds;  ///< Of the inputs alone.
  int status = 0;
};

struct Stop {
  Expr holds;
  int status = 0;
};

struct StatusName {
  std::string name;
  std::string advice;  ///< What to do about it; empty for `ok` and for stops, which are no failures.
};

/// A job with every name resolved and every default chosen: all that a back end needs.
/// Parameters are folded in. The symbols left are the inputs, the nudges, the time, the flow's and the
/// measures'.
struct Model {
  Graph graph;
  Ensemble ensemble;
  std::vector<DataFunction> data;

  std::string time_name;
  Expr time;
  std::vector<Variable> variables;
  std::vector<IndexedArray> arrays;  ///< Subscripted variables, measures and recorded columns.
  std::optional<Expr> hamiltonian;
  std::vector<Expr>
      first_tangent;  ///< For each variable, of the inputs alone; empty unless the job chooses it.
  /// Symbols that are always 0. Each is added to a parameter, which formulas can then be differentiated by.
  std::vector<Expr> nudges;

  Expr from, until, transient;  ///< Of the inputs alone, as is `step`.
  std::optional<Expr> step;     ///< Exactly one of `step` and `tolerance` is set.
  std::optional<Tolerance> tolerance;
  std::optional<Expr> max_step;  ///< By tolerance, the most by which one step advances the time.
  double max_steps = 0;          ///< Tried steps; infinite for no limit.
  Method method;
  Precision precision = Precision::float64;

  std::vector<StatusName> statuses;  ///< Indexed by status: those of kernels::Status, then the job's.
  std::vector<Requirement> requirements;
  std::vector<Stop> stops;
  std::vector<Event> events;
  /// These statuses, in a job that can have them.
  int chattering = kernels::running, underflow = kernels::running, out_of_range = kernels::running;
  std::vector<Measure> measures;
  std::vector<Recording> recordings;

  Flow flow;

  std::vector<std::string> warnings;  ///< For the user, before the run.
  /// JSON with the built-in, the preset and the overrides written out, and a table inline. It runs again.
  std::string resolved_job;
  std::filesystem::path table_file;  ///< Empty when the table is inline, or there is none.
  std::vector<std::filesystem::path> data_files;
};

/// Their places in Model::measures.
inline std::vector<std::size_t> measures_read_by(const Model& model, Expr formula) {
  std::vector<Expr> nodes = model.graph.reachable({&formula, 1});
  std::erase_if(nodes, [&](Expr e) { return model.graph[e].op != Op::symbol; });
  std::vector<std::size_t> read;
  for (std::size_t m = 0; m < model.measures.size(); ++m) {
    if (std::find(nodes.begin(), nodes.end(), model.measures[m].symbol) != nodes.end()) read.push_back(m);
  }
  return read;
}

inline bool is_read_by_a_stop(const Model& model, const Measure& measure) {
  return model.graph[measure.symbol].op == Op::symbol &&
         std::any_of(model.stops.begin(), model.stops.end(), [&](const Stop& stop) {
           return model.graph.depends_on(stop.holds, {&measure.symbol, 1});
         });
}

}  // namespace twinleap
