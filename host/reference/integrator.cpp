#include "reference/integrator.hpp"

#include <algorithm>

namespace twinleap::reference {
namespace {

template <class Item>
Evaluator evaluator_of_each(const Model& model, const std::vector<Item>& items, Expr Item::*formula) {
  std::vector<Expr> roots;
  roots.reserve(items.size());
  for (const Item& item : items) roots.push_back(item.*formula);
  return evaluator_of(model, roots);
}

bool all_finite(std::span<const double> values) {
  return std::all_of(values.begin(), values.end(), [](double x) { return std::isfinite(x); });
}

}  // namespace

Integrator::Integrator(const Model& model)
    : model_(model),
      symbols_(model),
      settings_(
          evaluator_of(model, {model.from, model.until, model.transient,
                               model.step.value_or(model.max_step.value_or(Expr{})), model.method.omega})),
      initial_(evaluator_of_each(model, all_components(model.flow), &Component::initial)),
      requirements_(evaluator_of_each(model, model.requirements, &Requirement::holds)),
      time_rate_(evaluator_of(model, {model.method.time_transform.value_or(Expr{})})),
      stepper_(make_stepper(model, symbols_)),
      segment_(model, *stepper_),
      roughness_(model, symbols_),
      measures_(model, symbols_),
      stops_(model, symbols_, *stepper_, measures_),
      recorder_(model, symbols_) {}

void Integrator::set_member(std::uint64_t member) {
  symbols_.set_member(member);
  const std::span<const double> settings = settings_(symbols_.values());
  span_ = {settings[0], settings[1], settings[2]};
  given_step_ = std::abs(settings[3]);
  stepper_->set_member(span_.from, settings[4]);
  recorder_.set_member(member);
}

void Integrator::proceed(Trajectory& trajectory) {
  const int status = trajectory.progress.begun ? try_step(trajectory) : begin(trajectory);
  trajectory.progress.status = status;
}

double Integrator::time_rate(const Phase& phase) {
  return model_.flow.elapsed ? time_rate_(symbols_.at(phase))[0] : 1;
}

bool Integrator::ends_finite() {
  const std::span<const double> errors = stepper_->errors();
  return all_finite(errors) && all_finite(std::span(segment_.end().point).first(errors.size()));
}

int Integrator::begin(Trajectory& trajectory) {
  trajectory.progress.begun = true;
  trajectory.progress.span = span_;
  Phase& phase = trajectory.phase;
  phase.time = span_.from;
  const std::span<const double> initial = initial_(symbols_.values());
  for (std::size_t i = 0; i < initial.size(); ++i) {
    phase.point[i] = initial[i];
    stepper_->restart(phase, i);
  }

  const std::span<const double> holds = requirements_(symbols_.values());
  for (std::size_t r = 0; r < holds.size(); ++r)
    if (holds[r] == 0) return model_.requirements[r].status;
  if (!all_finite(phase.point) || !std::isfinite(span_.length()) || !std::isfinite(span_.transient))
    return kernels::nonfinite;
  if (span_.length() != 0 && choose_first_step(trajectory) == kernels::bad_step) return kernels::bad_step;

  measures_.begin(trajectory);
  recorder_.begin(trajectory);
  const int stop = stops_.at_start(trajectory);
  return stop == kernels::running && span_.length() == 0 ? kernels::ok : stop;
}

int Integrator::choose_first_step(Trajectory& trajectory) {
  Progress& progress = trajectory.progress;
  if ((model_.step || model_.max_step) && (given_step_ == 0 || !std::isfinite(given_step_)))
    return kernels::bad_step;
  if (model_.tolerance) {
    progress.step = span_.length() / (1024 * time_rate(trajectory.phase));
    return kernels::running;
  }
  if (model_.flow.elapsed) {
    progress.step = span_.direction() * given_step_;
    return kernels::running;
  }
  progress.fixed_steps = std::max(1.0, std::ceil(std::abs(span_.length()) / given_step_ * (1 - 1e-12)));
  progress.step = span_.length() / progress.fixed_steps;
  return progress.fixed_steps < 0x1p48 ? kernels::running : kernels::bad_step;
}

Integrator::Plan Integrator::plan_step(const Trajectory& trajectory) {
  const Progress& progress = trajectory.progress;
  const double elapsed = trajectory.phase.elapsed;
  Plan plan{.length = progress.step, .last = progress.steps + 1 == progress.fixed_steps};
  if (progress.fixed_steps == 0) {
    const double rate = time_rate(trajectory.phase);
    if (!(rate > 0)) return {kernels::bad_step};
    if (model_.max_step) plan.length = std::clamp(plan.length, -given_step_ / rate, given_step_ / rate);
    const double longest = (model_.flow.elapsed ? 1.25 : 1) * (span_.length() - elapsed) / rate;
    const double least = std::max(0x1p-50 * std::abs(elapsed), 0x1p-100 * std::abs(span_.length()));
    if (longest == 0) return {kernels::bad_step};
    if (std::abs(plan.length) >= std::abs(longest)) {
      plan.length = longest;
      plan.last = !model_.flow.elapsed;
    } else if (!(std::abs(plan.length) * rate >= least)) {
      segment_.take(trajectory.phase, plan.length);
      return {ends_finite() ? kernels::step_too_small : kernels::nonfinite};
    } else if (!model_.flow.elapsed) {
      plan.length = (elapsed + plan.length) - elapsed;  // So that the steps add up to the time exactly.
    }
  }
  if (progress.steps + progress.rejected_steps >= model_.max_steps) return {kernels::max_steps};
  return plan;
}

int Integrator::try_step(Trajectory& trajectory) {
  const Plan plan = plan_step(trajectory);
  if (plan.status != kernels::running) return plan.status;
  const StepOutcome outcome = segment_.take(trajectory.phase, plan.length);
  if (!outcome.converged) return kernels::no_convergence;

  Progress counted = trajectory.progress;
  const Phase& end = segment_.end();
  const double roughness = roughness_(trajectory.phase, end, stepper_->errors());
  counted.evaluations += outcome.evaluations;
  if (model_.tolerance) {
    const double error = relative_error(model_, *model_.tolerance, end, stepper_->errors());
    counted.step = next_step(plan.length, error, model_.method.scheme.order, counted.last_ideal_step);
    if (!(error <= 1)) {
      ++counted.rejected_steps;
      trajectory.progress = counted;
      return kernels::running;
    }
  } else if (!ends_finite()) {
    return kernels::nonfinite;
  } else if (!(roughness <= model_.method.divergence_limit)) {
    return kernels::diverged;
  }
  ++counted.steps;
  counted.roughness = std::max(counted.roughness, roughness);
  return accept_step(trajectory, plan, counted);
}

int Integrator::accept_step(Trajectory& trajectory, const Plan& plan, const Progress& counted) {
  Phase& end = segment_.end();
  if (counted.fixed_steps > 0) {
    end.elapsed = counted.steps * counted.step;
    end.time = span_.from + end.elapsed;
  }
  const bool reaches_until = plan.last || span_.direction() * (end.elapsed - span_.length()) >= 0;
  if (reaches_until) {
    if (model_.flow.elapsed) segment_.shorten(segment_.place_of(span_.length()));
    end.elapsed = span_.length();
    end.time = span_.until;
  }
  const int status = stops_.within(segment_, trajectory, counted);
  if (!recorder_.record(trajectory, segment_, reaches_until && status == kernels::running))
    return kernels::running;  // The step is taken again when there is room.

  trajectory.progress = counted;
  measures_.update(trajectory, segment_);
  trajectory.phase = end;
  return status == kernels::running && reaches_until ? kernels::ok : status;
}

void Integrator::write_row(const Trajectory& trajectory, Rows& rows, std::size_t row) {
  const RowLayout layout(model_);
  rows.status[row] = trajectory.progress.status;
  rows.column(RowLayout::time)[row] = trajectory.phase.time;
  for (std::size_t v = 0; v < model_.variables.size(); ++v)
    rows.column(RowLayout::first_variable + v)[row] = trajectory.phase.point[v];
  for (std::size_t m = 0; m < model_.measures.size(); ++m)
    rows.column(layout.first_measure + m)[row] = measures_.value(trajectory, m);
  rows.column(layout.roughness)[row] = trajectory.progress.roughness;
}

}  // namespace twinleap::reference
