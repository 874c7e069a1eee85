#include "reference/integrator.hpp"

#include <algorithm>

namespace twinleap::reference {

Integrator::Integrator(const Model& model)
    : model_(model),
      symbols_(model),
      settings_(
          evaluator_of(model, {model.from, model.until, model.transient,
                               model.step.value_or(model.max_step.value_or(Expr{})), model.method.omega})),
      initial_(evaluator_of_each(model, all_components(model.flow), &Component::initial)),
      requirements_(evaluator_of_each(model, model.requirements, &Requirement::holds)),
      time_rate_(evaluator_of(model, {model.flow.pace.value_or(Expr{})})),
      stepper_(make_stepper(model, symbols_)),
      segment_(model, *stepper_),
      roughness_(model, symbols_),
      measures_(model, symbols_),
      accuracy_(model, symbols_),
      stiffness_(model, symbols_, accuracy_),
      scanner_(model, symbols_, *stepper_, measures_),
      recorder_(model, symbols_),
      after_(model) {}

void Integrator::set_member(std::uint64_t member) {
  symbols_.set_member(member);
  const std::span<const double> settings = settings_(symbols_.values());
  span_ = {settings[0], settings[1], settings[2]};
  given_step_ = std::abs(settings[3]);
  stepper_->set_member(span_.from, settings[4]);
  accuracy_.set_member();
  recorder_.set_member(member);
}

void Integrator::proceed(Trajectory& trajectory) {
  symbols_.set_modes(trajectory);
  stepper_->set_stiff(trajectory.progress.stiffness.is_over);
  const int status = trajectory.progress.begun ? try_step(trajectory) : begin(trajectory);
  trajectory.progress.status = status;
}

double Integrator::time_rate(const Phase& phase) {
  return model_.flow.elapsed ? time_rate_(symbols_.at(phase))[0] : 1;
}

bool Integrator::ends_finite() {
  const std::span<const double> errors = stepper_->errors().first(initial_.size());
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
  const Trajectory unmeasured = trajectory;
  measures_.begin(trajectory);
  const int status = scanner_.begin(trajectory);
  if (span_.length() != 0 && choose_first_step(trajectory) == kernels::bad_step) {
    trajectory = unmeasured;
    return kernels::bad_step;
  }
  accuracy_.begin(trajectory);
  recorder_.begin(trajectory);
  return status;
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
  const double rate = time_rate(trajectory.phase);
  Plan plan{.piece = std::min(progress.longest_piece, 1 - progress.part)};
  plan.length = progress.step * plan.piece;
  plan.last = progress.whole_steps + 1 == progress.fixed_steps && plan.piece == 1 - progress.part;
  if (progress.fixed_steps == 0) {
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
      if (progress.chatter > 1) return {model_.chattering};
      return {ends_finite() ? kernels::step_too_small : kernels::nonfinite};
    } else if (!model_.flow.elapsed) {
      plan.length = (elapsed + plan.length) - elapsed;  // So that the steps add up to the time exactly.
    }
  }
  if (progress.steps + progress.rejected_steps >= model_.max_steps) return {kernels::max_steps};
  if (progress.fixed_steps > 0 && progress.steps - 2 * progress.whole_steps >= 1e8)
    return {kernels::max_steps};
  const double age = std::max(std::abs(elapsed), 0x1p-20 * std::abs(span_.length()));
  const double reach = std::max(scanner_.reach(trajectory), 0x1p-38 * age / rate);
  if (reach < 63.0 / 64 * std::abs(plan.length)) {
    const double length = span_.direction() * reach;
    plan = {.length = model_.tolerance && !model_.flow.elapsed ? (elapsed + length) - elapsed : length,
            .piece = plan.piece * length / plan.length,
            .aimed = true};
  }
  plan.collapsing = std::abs(plan.length * rate) < 0x1p-40 * age;
  return plan;
}

int Integrator::try_step(Trajectory& trajectory) {
  const Plan plan = plan_step(trajectory);
  if (plan.status != kernels::running) return plan.status;
  measures_.prepare(trajectory);
  const StepOutcome outcome = segment_.take(trajectory.phase, plan.length);
  const double roughness = roughness_(trajectory.phase, segment_.end(), stepper_->errors());
  const double excess = plan.collapsing ? 0 : scanner_.excess(segment_);
  const double most_growth = std::clamp(0.8 / excess, 0.3, 4.0);

  // The trajectory itself stays as it is until the step is sure to be kept.
  after_ = trajectory;
  Progress& counted = after_.progress;
  counted.evaluations += outcome.evaluations;
  if (model_.tolerance) {
    double error = accuracy_.judge(after_, segment_, stepper_->errors(), plan.collapsing);
    if (!plan.collapsing) error = larger(error, measures_.unresolved(trajectory, segment_));
    if (outcome.spirals && error <= 1) stiffness_.send_back(after_);
    if (!outcome.converged) error = not_a_number;
    const double last_ideal_step = counted.last_ideal_step;
    const Scheme& scheme = counted.stiffness.is_over ? scheme_named("rosenbrock") : model_.method.scheme;
    const double next = next_step(plan.length, error, scheme.order, counted.last_ideal_step);
    counted.step = plan.length * std::min(next / plan.length, most_growth);
    if (!(error <= 1) || excess > 1) {
      counted.last_ideal_step = last_ideal_step;
      ++counted.rejected_steps;
      trajectory = after_;
      return kernels::running;
    }
  } else {
    const int failure = !outcome.converged                               ? kernels::no_convergence
                        : !ends_finite()                                 ? kernels::nonfinite
                        : !(roughness <= model_.method.divergence_limit) ? kernels::diverged
                                                                         : kernels::running;
    if (excess > 1 || failure != kernels::running) {
      if (excess <= 1 &&
          !(plan.piece > 0x1p-60 && scanner_.nears_surface(segment_, trajectory, ends_finite())))
        return failure;
      counted.longest_piece = plan.piece * (excess > 1 ? most_growth : 0.5);
      trajectory = after_;
      return kernels::running;
    }
  }
  ++counted.steps;
  counted.roughness = std::max(counted.roughness, roughness);
  counted.chatter = 0;
  return accept_step(trajectory, plan);
}

int Integrator::accept_step(Trajectory& trajectory, const Plan& plan) {
  Phase& end = segment_.end();
  Progress& counted = after_.progress;
  if (counted.fixed_steps > 0) {
    end.elapsed = (counted.whole_steps + (counted.part + plan.piece)) * counted.step;
    end.time = span_.from + end.elapsed;
  }
  bool reaches_until =
      plan.last || (model_.flow.elapsed && span_.direction() * (end.elapsed - span_.length()) >= 0);
  if (reaches_until) {
    if (model_.flow.elapsed) segment_.shorten(segment_.place_of(span_.length()));
    end.elapsed = span_.length();
    end.time = span_.until;
  }
  const double whole = segment_.length();
  const Happenings happenings =
      scanner_.scan(segment_, trajectory, {counted, reaches_until, plan.collapsing}, after_);
  const bool shortened = segment_.length() != whole;
  reaches_until = reaches_until && !shortened;
  if (!recorder_.record(trajectory, segment_, happenings, after_.phase, reaches_until))
    return kernels::running;  // The step is taken again when there is room.
  after_.next_records = trajectory.next_records;

  if (segment_.length() == 0) --counted.steps;
  count_piece(counted, plan, shortened);
  if (happenings.cut && model_.tolerance) {
    const double longest = std::max(4 * std::abs(segment_.length()), std::abs(plan.length) / 2);
    counted.step = std::clamp(counted.step, -longest, longest);
    counted.last_ideal_step = 0;
  }
  if (plan.aimed && std::abs(counted.step) < std::abs(trajectory.progress.step))
    counted.step = trajectory.progress.step;
  if (!happenings.cut && !reaches_until && happenings.status == kernels::running) {
    const double duration = std::abs(end.elapsed - trajectory.phase.elapsed);
    stiffness_.look(after_, segment_, !model_.max_step || 2 * duration < given_step_);
  }
  accuracy_.accept(after_, end);
  const bool underflowed = accuracy_.has_lost_a_population(after_, segment_);
  measures_.update(after_, segment_, happenings, !happenings.cut || is_after_transient(span_, end));
  if (!happenings.cut) after_.phase = end;
  // The means have taken in this step's integrals.
  std::fill(after_.phase.point.begin() + static_cast<std::ptrdiff_t>(initial_.size()),
            after_.phase.point.end(), 0.0);
  symbols_.set_modes(after_);
  if (happenings.cut) measures_.jump(after_);
  trajectory = after_;
  if (underflowed) return model_.underflow;
  return happenings.status == kernels::running && reaches_until ? kernels::ok : happenings.status;
}

void Integrator::count_piece(Progress& progress, const Plan& plan, bool shortened) const {
  if (segment_.length() != 0) progress.longest_piece = std::min(1.0, 2 * progress.longest_piece);
  if (progress.fixed_steps == 0) return;
  if (shortened || plan.piece != 1 - progress.part) {
    progress.part += shortened ? segment_.length() / progress.step : plan.piece;
  } else {
    ++progress.whole_steps;
    progress.part = 0;
  }
}

void Integrator::write_row(const Trajectory& trajectory, Rows& rows, std::size_t row) {
  const RowLayout layout(model_);
  rows.status[row] = trajectory.progress.status;
  rows.column(RowLayout::time)[row] = trajectory.phase.time;
  for (std::size_t v = 0; v < model_.variables.size(); ++v)
    rows.column(RowLayout::first_variable + v)[row] = trajectory.phase.point[v];
  for (std::size_t m = 0; m < model_.measures.size(); ++m) {
    const double value = rows.column(layout.first_measure + m)[row] = measures_.value(trajectory, m);
    if (model_.measures[m].symbol != Expr{}) symbols_.set(model_.measures[m].symbol, value);
  }
  const Progress& progress = trajectory.progress;
  rows.column(layout.roughness)[row] =
      progress.stiffness.has_gone_over ? kernels::went_stiff : progress.roughness;
}

}  // namespace twinleap::reference
