#pragma once

#include <map>

#include "job/scope.hpp"
#include "model/model.hpp"
#include "table/table.hpp"

namespace twinleap {

/// A job on its way to a model: what the readers of its parts share.
struct Reading {
  Reading(Model& model, Field job)
      : model(model), graph(model.graph), scope(model.graph), job(std::move(job)) {}

  Model& model;
  Graph& graph;
  Scope scope;
  const Field job;

  /// Of a metric: +1 where the signature is -+++ and -1 where it is +---, as a formula of the coordinates.
  std::optional<Expr> signature;
  std::vector<Expr> differentials;
  /// By name, the symbols by which sensitivities are taken.
  std::map<std::string, Expr> sensitive;
  /// By function of `data`, the Op::data_piece of each call.
  std::map<std::string, std::set<Expr>> data_calls;

  void warn(const Field& place, std::string_view text);
  /// Refuses a second column of the result by this name.
  void claim_column(const std::string& name, const Field& place, std::string_view meaning);
  void check_column_is_free(const std::string& name, const Field& place) const;
  /// Adds a status that the job names by the key of `place`.
  int add_status(const Field& place, std::string advice);
  /// A status that twinleap itself names. It is added unless the job has it.
  int status_named(const std::string& name, const std::string& advice);
  /// A requirement that twinleap itself makes. Several may share a status.
  void require(Expr holds, const std::string& status, const std::string& advice);
  /// A formula that is fixed along a trajectory. When it is the same for all members, it must be finite.
  Expr finite_formula(const Field& field);
  Words variable_names() const;

 private:
  std::map<std::string, std::string> columns_;
};

/// The parts of a job, in the order in which read_job calls them.
void declare_system(Reading& reading);
void declare_members(Reading& reading, Table table);
void declare_parameters(Reading& reading);
/// Before any formula reads a parameter.
void declare_sensitivities(Reading& reading);
void read_precision(Reading& reading);
void declare_data(Reading& reading);
void read_sweep(Reading& reading);
void read_equations(Reading& reading);
void read_span(Reading& reading);
void read_start(Reading& reading);
void check_mass_shell(Reading& reading, const Json& shell);
void read_method(Reading& reading);
/// The defaults that depend on the measures too.
void settle_method(Reading& reading);
void read_events(Reading& reading);
void read_measures(Reading& reading);
void read_stops(Reading& reading);
void read_tangent(Reading& reading);
void read_recordings(Reading& reading);
void confine_to_data(Reading& reading);
void check_for_unused(Reading& reading, bool has_builtin);
/// After the flow is derived.
void check_switches(Reading& reading);

/// The entries of `measure`, which may be a list or a single one.
std::vector<Field> listed_measures(const Field& job);
/// Refuses a measure whose tangent vectors the system cannot have, beside those of the measures before it.
void check_vectors(Reading& reading, const Field& place, const Measure& measure);
void read_sensitivity(Reading& reading, const Field& subject, Measure& measure);
/// The `surface` and `direction` of a section or an event; empty when it has a `period` instead.
std::optional<Crossing> read_crossing(Reading& reading, const Field& field, std::string_view noun);
/// A positive duration, signed like the run.
Expr read_interval(Reading& reading, const Field& field);

}  // namespace twinleap
