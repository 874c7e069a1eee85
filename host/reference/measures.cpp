#include "reference/measures.hpp"

namespace twinleap::reference {

Measures::Measures(const Model& model, Symbols& symbols) : model_(model), tangents_(model), opening_(model) {
  MeterFactories factories = chaos_meters();
  factories.merge(formula_meters());
  factories.merge(work_meters());
  for (std::size_t m = 0; m < model.measures.size(); ++m)
    meters_.push_back(factories.at(model.measures[m].kind.name)(model, m, symbols));
}

void Measures::begin(Trajectory& trajectory) {
  if (trajectory.progress.span.transient > 0) return;
  tangents_.orthonormalise(trajectory.phase);
  opening_ = trajectory.phase;
  open(trajectory);
}

void Measures::open(Trajectory& trajectory) {
  trajectory.progress.measuring = true;
  trajectory.progress.measured_since = opening_.elapsed;
  tangents_.begin(trajectory);
  for (std::size_t m = 0; m < meters_.size(); ++m) meters_[m]->begin(trajectory.kept[m], opening_);
}

void Measures::update(Trajectory& trajectory, Segment& segment) {
  Progress& progress = trajectory.progress;
  Phase& end = segment.end();
  const Phase* first = &segment.start();
  double after = 0;
  if (!progress.measuring && std::abs(end.elapsed) >= progress.span.transient) {
    const double elapsed = progress.span.direction() * progress.span.transient;
    after = segment.place_of(elapsed);
    opening_ = segment.at(after);
    opening_.elapsed = elapsed;
    tangents_.orthonormalise(opening_);
    tangents_.follow(end);
    open(trajectory);
    first = &opening_;
  }
  tangents_.orthonormalise(end);
  if (!progress.measuring) return;
  tangents_.accumulate(trajectory);
  for (std::size_t m = 0; m < meters_.size(); ++m) {
    const Stretch stretch{segment.start(),
                          *first,
                          end,
                          std::abs(first->elapsed - progress.measured_since),
                          std::abs(end.elapsed - progress.measured_since),
                          tangents_.first_stretch(),
                          turning_point(m, segment, *first, after)};
    meters_[m]->update(trajectory.kept[m], stretch, trajectory);
  }
}

const Phase* Measures::turning_point(std::size_t measure, Segment& segment, const Phase& first,
                                     double after) {
  const std::optional<Direction> turns = model_.measures[measure].kind->turns;
  if (!turns) return nullptr;
  const double along_run = (segment.length() < 0) == (turns == Direction::rising) ? -1 : 1;
  const auto slope = [&](const Phase& phase) { return along_run * meters_[measure]->read(phase).rate; };
  if (!(slope(first) < 0 && slope(segment.end()) >= 0)) return nullptr;
  return &segment.at(segment.locate(slope, after));
}

double Measures::value(const Trajectory& trajectory, std::size_t measure) {
  Meter& meter = *meters_[measure];
  if (meter.waits_for_transient() && !trajectory.progress.measuring) return not_a_number;
  return meter.value(trajectory.kept[measure], trajectory);
}

}  // namespace twinleap::reference
