// `from`, `until`, `transient`, `precision`, and `step` or `tolerance`.

#include <algorithm>
#include <cmath>

#include "job/defaults.hpp"
#include "job/reading.hpp"
#include "text/format.hpp"

namespace twinleap {
namespace {

Tolerance read_tolerance(Reading& reading, const Field& field) {
  Field relative = field, absolute = field;
  if (field.json().object()) {
    field.allow_only({"relative", "absolute"});
    relative = field["relative"] ? field["relative"]
                                 : field.required("absolute", "give 'relative', 'absolute' or both");
    absolute = field["absolute"] ? field["absolute"] : relative;
  }
  const Tolerance tolerance{reading.scope.number(relative), reading.scope.number(absolute),
                            !field.json().object()};
  if (tolerance.absolute <= 0) {
    absolute.refuse(fmt::format("no step can meet a tolerance of {}", tolerance.absolute),
                    "give a small positive number, such as 1e-10");
  }
  if (tolerance.relative < 0 || tolerance.relative >= 1) {
    relative.refuse(fmt::format("{} is out of range", tolerance.relative),
                    "give a small number, such as 1e-10");
  }
  const double rounding = number_type(reading.model.precision).epsilon / 24;
  if (std::max(tolerance.relative, tolerance.absolute) < rounding) {
    reading.warn(
        field,
        "this is below the rounding error of the job's precision, so expect no gain, or `step_too_small`");
  }
  return tolerance;
}

void read_step(Reading& reading, const Field& step, std::optional<double> span) {
  if (reading.job["tolerance"]) {
    reading.job.refuse("'step' and 'tolerance' exclude each other",
                       "keep 'step' for equal steps, or 'tolerance' for chosen ones");
  }
  reading.model.step = reading.finite_formula(step);
  const std::optional<double> length = reading.graph.constant_value(*reading.model.step);
  if (length == 0.0) step.refuse("the step is 0", "give its length, or a 'tolerance' instead");
  if (length && span && !reading.job["method"]["time_transform"] && std::abs(*span / *length) >= 0x1p48) {
    step.refuse(
        fmt::format("the run would take {:.3g} steps, past the limit of 2^48", std::abs(*span / *length)),
        "lengthen the step");
  }
}

void read_max_step(Reading& reading, const Field& field) {
  if (reading.model.step) {
    field.refuse("'max_step' bounds the steps that a tolerance chooses, and this job has a 'step'",
                 "remove this, or give a 'tolerance' in place of 'step'");
  }
  const Expr longest = reading.finite_formula(field);
  if (reading.graph.is_zero(longest)) field.refuse("the longest step is 0", "give a length, or remove this");
  reading.model.max_step = longest;
}

void read_transient(Reading& reading, const Field& transient, std::optional<double> span) {
  reading.model.transient = reading.finite_formula(transient);
  const std::optional<double> length = reading.graph.constant_value(reading.model.transient);
  if (length && *length < 0)
    transient.refuse("a transient is a duration", "make it positive, even for a run backwards");
  if (length && span && *length > 0 && *length >= std::abs(*span)) {
    reading.warn(transient,
                 "this takes the whole run, and leaves the measures no time; shorten it, or raise 'until'");
  }
}

}  // namespace

void read_precision(Reading& reading) {
  if (const Field field = reading.job["precision"])
    reading.model.precision =
        static_cast<Precision>(field.choice("precision", {"double", "float", "float_float"}));
}

void read_span(Reading& reading) {
  Model& model = reading.model;
  const Field& job = reading.job;
  if (job["from"]) model.from = reading.finite_formula(job["from"]);
  model.until =
      reading.finite_formula(job.required("until", "say at what time the run ends, as in \"until\": 100"));
  const std::optional<double> span =
      reading.graph.constant_value(reading.graph.subtract(model.until, model.from));
  if (job["transient"]) read_transient(reading, job["transient"], span);

  if (job["step"]) {
    read_step(reading, job["step"], span);
  } else {
    const double fallback = defaults::tolerance(model.precision);
    model.tolerance =
        job["tolerance"] ? read_tolerance(reading, job["tolerance"]) : Tolerance{fallback, fallback, true};
  }
  if (job["max_step"]) read_max_step(reading, job["max_step"]);
  const bool counted = model.step && !job["method"]["time_transform"];
  model.max_steps = counted ? HUGE_VAL : defaults::max_steps;
  if (job["max_steps"])
    model.max_steps = static_cast<double>(reading.scope.whole_number(job["max_steps"], 1, 1ULL << 62));
}

}  // namespace twinleap
