#include "job/read_job.hpp"

#include "job/compose.hpp"
#include "job/expand_indices.hpp"
#include "job/job_table.hpp"
#include "job/reading.hpp"
#include "text/encoding.hpp"
#include "text/format.hpp"
#include "text/message.hpp"
#include "twinleap/error.hpp"

namespace twinleap {
namespace {

/// In the order of kernels::Status.
std::vector<StatusName> common_statuses(bool has_stops) {
  const std::string stop = has_stops ? "let the job's stop hold further from the singularity"
                                     : "add a stop before the singularity";
  return {
      {"ok", ""},
      {"nonfinite",
       "the start or a step gave NaN or infinity; check the parameters, shorten the step, or " + stop},
      {"diverged", "the step is too long for this orbit; shorten it, use a tolerance, or " + stop},
      {"step_too_small",
       "the orbit meets a singularity, or the system is stiff; loosen the tolerance, or " + stop},
      {"max_steps",
       "raise 'max_steps' or loosen the tolerance; if that is not enough, the system may be stiff, and need "
       "the method 'rosenbrock'"},
      {"no_convergence", "the implicit step has no usable solution; shorten the step"},
      {"bad_step",
       "the step is 0, not finite or far too short, or the time transformation is not positive; check their "
       "formulas"},
  };
}

Model build_model(const JobSource& source) {
  ComposedJob composed = compose_job(source);
  Model model;
  model.statuses = common_statuses(!composed.job["stop"].entries().empty());
  model.table_file = composed.table_file;
  model.data_files = composed.data_files;
  model.resolved_job = to_json_text(composed.job.json().with("table", table_as_json(composed.table)));
  std::optional<Expansion> expansion = expand_indices(composed);
  model.warnings = std::move(composed.warnings);

  Reading reading(model, composed.job);
  if (expansion) reading.scope.use(expansion->indices);
  reading.claim_column("status", reading.job, "the status");
  declare_system(reading);
  declare_members(reading, std::move(composed.table));
  declare_parameters(reading);
  declare_sensitivities(reading);
  read_precision(reading);
  declare_data(reading);
  read_sweep(reading);
  read_equations(reading);
  read_span(reading);
  read_start(reading);
  check_mass_shell(reading, composed.mass_shell);
  read_method(reading);
  read_events(reading);
  read_measures(reading);
  settle_method(reading);
  read_stops(reading);
  read_tangent(reading);
  read_recordings(reading);
  confine_to_data(reading);
  if (expansion) {
    for (const std::string& name : expansion->parameters_read) reading.scope.mark_as_read(name);
    model.arrays = std::move(expansion->arrays);
  }
  check_for_unused(reading, composed.has_builtin);
  derive_flow(model);
  check_switches(reading);
  if (model.flow.scales.regrowth != std::vector<Expr>(model.variables.size())) {
    model.underflow = reading.status_named(
        "underflow",
        "a variable fell below the range of the job's precision, and should have grown back; use double, or "
        "integrate its logarithm");
  }
  if (model.precision == Precision::float_float) {
    model.out_of_range = reading.status_named("out_of_range",
                                              "a variable, a constant or a part of a formula is too large or "
                                              "too small for 'float_float'; use double, "
                                              "or units in which the numbers are nearer to 1");
  }
  return model;
}

}  // namespace

JobSource load_job_file(const std::filesystem::path& path) {
  const std::string name = printable(path.string(), 300);
  return {read_bytes(path, name), name, path.parent_path()};
}

Model read_job(const JobSource& source) {
  try {
    return build_model(source);
  } catch (const InputError& error) {
    if (std::string_view(error.what()).starts_with(source.name + ": ")) throw;
    throw InputError(fmt::format("{}: {}", source.name, error.what()));  // the graph's limit knows no file
  } catch (const std::bad_alloc&) {
    refuse(source.name, "not enough memory to read the job",
           "split its table, or describe the members with a sweep");
  }
}

}  // namespace twinleap
