#include "reference/measures.hpp"

#include <numbers>

namespace twinleap::reference {

Measures::Measures(const Model& model, Symbols& symbols)
    : model_(model), symbols_(symbols), integrals_(model.measures.size()), tangents_(model), opening_(model) {
  std::size_t next = all_components(model.flow).size();
  for (const std::size_t m : integrated_means(model)) integrals_[m] = next++;
  for (const Measure& m : model.measures)
    formulas_.push_back(evaluator_of(model, {m.formula, m.derivatives[0], m.derivatives[1], m.angle}));
}

Measures::Reading Measures::read(std::size_t measure, const Phase& phase) {
  const std::span<const double> values = formulas_[measure](symbols_.at(phase));
  return {values[0], values[1], values[2], values[3]};
}

void Measures::begin(Trajectory& trajectory) {
  if (trajectory.ledger.span.transient > 0) return;
  tangents_.orthonormalise(trajectory.phase);
  opening_ = trajectory.phase;
  open(trajectory);
}

void Measures::open(Trajectory& trajectory) {
  trajectory.ledger.measuring = true;
  trajectory.ledger.measured_since = opening_.elapsed;
  tangents_.begin(trajectory);
  for (std::size_t m = 0; m < formulas_.size(); ++m) {
    const MeasureKind kind = model_.measures[m].kind;
    const double value = read(m, opening_).value;
    if (kind == MeasureKind::drift) trajectory.tallies[m] = {std::isfinite(value) ? 0 : not_a_number, value};
    if (kind == MeasureKind::minimum || kind == MeasureKind::maximum) trajectory.tallies[m].value = value;
  }
}

void Measures::update(Trajectory& trajectory, Segment& segment) {
  Ledger& ledger = trajectory.ledger;
  Phase& end = segment.end();
  const Phase* first = &segment.start();
  double after = 0;
  if (!ledger.measuring && std::abs(end.elapsed) >= ledger.span.transient) {
    const double elapsed = ledger.span.direction() * ledger.span.transient;
    after = segment.place_of(elapsed);
    opening_ = segment.at(after);
    opening_.elapsed = elapsed;
    tangents_.orthonormalise(opening_);
    tangents_.follow(end);
    open(trajectory);
    first = &opening_;
  }
  tangents_.orthonormalise(end);
  if (!ledger.measuring) return;
  tangents_.accumulate(trajectory, std::abs(first->elapsed - ledger.measured_since),
                       std::abs(end.elapsed - ledger.measured_since));
  for (std::size_t m = 0; m < formulas_.size(); ++m) {
    const MeasureKind kind = model_.measures[m].kind;
    if (kind == MeasureKind::precession || kind == MeasureKind::radial_period)
      count_turns(ledger, trajectory.tallies[m], m, segment, *first, after);
    else
      tally(trajectory.tallies[m], m, segment, *first, after);
  }
}

const Phase* Measures::turning_point(std::size_t measure, double sign, Segment& segment, const Phase& first,
                                     double after) {
  const double along_run = segment.length() < 0 ? -sign : sign;
  const auto slope = [&](const Phase& phase) { return along_run * read(measure, phase).rate; };
  if (!(slope(first) < 0 && slope(segment.end()) >= 0)) return nullptr;
  return &segment.at(segment.locate(slope, after));
}

void Measures::count_turns(const Ledger& ledger, Tally& tally, std::size_t measure, Segment& segment,
                           const Phase& first, double after) {
  constexpr double epsilon = std::numeric_limits<double>::epsilon(), turn = 2 * std::numbers::pi;
  const Measure& wanted = model_.measures[measure];
  const Reading a = read(measure, segment.start()), b = read(measure, segment.end());
  const double h = segment.end().elapsed - segment.start().elapsed;
  const auto unwrapped = [&](double angle) {
    return wanted.angle_wraps ? a.angle + std::remainder(angle - a.angle, turn) : angle;
  };

  if (const Phase* minimum = turning_point(measure, 1, segment, first, after)) {
    const double period = std::abs(segment.end().elapsed - ledger.measured_since) / tally.value;
    const double rounding = epsilon * std::abs(b.value);
    const bool located = std::max(std::abs(a.rate * h), std::abs(b.rate * h)) > rounding;
    if (tally.value > 0 && (!located || std::abs((b.rate - a.rate) / h) * period * period < 1e4 * rounding)) {
      tally.value = not_a_number;
    } else if (located) {
      const bool of_angle = wanted.kind == MeasureKind::precession;
      tally.latest = of_angle ? unwrapped(read(measure, *minimum).angle) : minimum->elapsed;
      if (tally.value == 0) tally.origin = tally.latest;
      ++tally.value;
    }
  }
  const double rise = b.value - a.value;
  const bool against_both_slopes = rise * a.rate * h < 0 && rise * b.rate * h < 0;
  if (against_both_slopes && std::abs(rise) > 16 * epsilon * std::abs(b.value)) tally.value = not_a_number;

  const double jump = b.angle - unwrapped(b.angle);
  tally.origin += jump;
  tally.latest += jump;
}

void Measures::tally(Tally& tally, std::size_t measure, Segment& segment, const Phase& first, double after) {
  const Phase& end = segment.end();
  switch (const MeasureKind kind = model_.measures[measure].kind) {
    case MeasureKind::drift:
      tally.value = larger(tally.value, std::abs(read(measure, end).value - tally.origin));
      break;
    case MeasureKind::minimum:
    case MeasureKind::maximum: {
      const double sign = kind == MeasureKind::maximum ? 1 : -1;
      for (const Phase* candidate : {&end, turning_point(measure, -sign, segment, first, after)})
        if (candidate != nullptr)
          tally.value = sign * larger(sign * tally.value, sign * read(measure, *candidate).value);
      break;
    }
    case MeasureKind::mean: {
      if (const std::optional<std::size_t> i = integrals_[measure]) {
        const double piece = end.point[*i] - (after == 0 ? 0 : first.point[*i]);
        tally.value += segment.length() < 0 ? -piece : piece;
        break;
      }
      const Reading a = read(measure, first), b = read(measure, end);
      const double h = end.elapsed - first.elapsed;
      tally.value += std::abs(h) * ((a.value + b.value) / 2 + h * (a.rate - b.rate) / 10 +
                                    h * h * (a.acceleration + b.acceleration) / 120);
      break;
    }
    default: break;
  }
}

double Measures::value(const Trajectory& trajectory, std::size_t measure) {
  const Ledger& ledger = trajectory.ledger;
  const MeasureKind kind = model_.measures[measure].kind;
  switch (kind) {
    case MeasureKind::final_value: return read(measure, trajectory.phase).value;
    case MeasureKind::copy_distance: return ledger.roughness;
    case MeasureKind::evaluations: return ledger.evaluations;
    case MeasureKind::steps: return ledger.steps;
    case MeasureKind::rejected_steps: return ledger.rejected_steps;
    case MeasureKind::error: return not_a_number;
    default: break;
  }
  if (!ledger.measuring) return not_a_number;

  const Tally& tally = trajectory.tallies[measure];
  const double per_turn =
      tally.value < 2 ? not_a_number : std::abs(tally.latest - tally.origin) / (tally.value - 1);
  switch (kind) {
    case MeasureKind::drift:
    case MeasureKind::minimum:
    case MeasureKind::maximum: return tally.value;
    case MeasureKind::mean: return tally.value / trajectory.measured_time();
    case MeasureKind::precession: return per_turn - 2 * std::numbers::pi;
    case MeasureKind::radial_period: return per_turn;
    default: return tangents_.value(trajectory, model_.measures[measure]);
  }
}

}  // namespace twinleap::reference
