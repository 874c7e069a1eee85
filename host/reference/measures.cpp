#include "reference/measures.hpp"

namespace twinleap::reference {

Measures::Measures(const Model& model, Symbols& symbols) : model_(model), tangents_(model), opening_(model) {
  MeterFactories factories = chaos_meters();
  factories.merge(event_meters());
  factories.merge(formula_meters());
  factories.merge(frequency_meters());
  factories.merge(jacobian_meters());
  factories.merge(work_meters());
  for (std::size_t m = 0; m < model.measures.size(); ++m)
    meters_.push_back(factories.at(model.measures[m].kind.name)(model, m, symbols));
}

void Measures::begin(Trajectory& trajectory) {
  trajectory.progress.has_started = true;
  tangents_.orthonormalise(trajectory.phase, true);
  if (trajectory.progress.span.transient > 0) return;
  opening_ = trajectory.phase;
  open(trajectory);
}

bool Measures::jacobian_starts_at(const Phase& phase, const Progress& progress) const {
  return jacobian_size(model_) > 0 && !progress.measuring &&
         progress.span.transient - std::abs(phase.elapsed) <= 2 * simultaneity(phase);
}

void Measures::prepare(Trajectory& trajectory) const {
  if (jacobian_starts_at(trajectory.phase, trajectory.progress)) tangents_.restart_jacobian(trajectory.phase);
}

void Measures::open(Trajectory& trajectory) {
  trajectory.progress.measuring = true;
  trajectory.progress.measured_since = opening_.elapsed;
  tangents_.begin(trajectory, opening_);
  for (std::size_t m = 0; m < meters_.size(); ++m) meters_[m]->begin(trajectory.kept[m], opening_);
}

void Measures::update(Trajectory& trajectory, Segment& segment, const Happenings& happenings, bool may_open) {
  Progress& progress = trajectory.progress;
  Phase& end = segment.end();
  const Phase* first = &segment.start();
  recombinations_.clear();
  if (!progress.measuring && may_open && std::abs(end.elapsed) >= progress.span.transient) {
    const double elapsed = progress.span.direction() * progress.span.transient;
    opening_ = segment.at(jacobian_starts_at(*first, progress) ? 0 : segment.place_of(elapsed));
    opening_.elapsed = elapsed;
    tangents_.orthonormalise(opening_);
    tangents_.follow(end);
    recombinations_.push_back(tangents_);
    open(trajectory);
    first = &opening_;
  }
  tangents_.orthonormalise(end);
  recombinations_.push_back(tangents_);
  if (progress.measuring) tangents_.accumulate(trajectory);
  for (std::size_t m = 0; m < meters_.size(); ++m) {
    if (!progress.measuring && meters_[m]->waits_for_transient()) continue;
    Stretch stretch{segment.start(),
                    *first,
                    end,
                    std::abs(first->elapsed - progress.measured_since),
                    std::abs(end.elapsed - progress.measured_since),
                    tangents_.first_stretch(),
                    happenings.occurrences};
    const auto surface = model_.flow.watch.of_measures.find(m);
    for (const Passage& passage : happenings.passages) {
      if (surface == model_.flow.watch.of_measures.end() || surface->second != passage.surface) continue;
      stretch.probed = true;
      if (passage.sense == model_.measures[m].kind->turns &&
          std::abs(passage.phase.elapsed) >= progress.span.transient)
        stretch.turns.push_back(&passage);
    }
    meters_[m]->update(trajectory.kept[m], stretch, trajectory);
  }
}

void Measures::jump(Trajectory& trajectory) {
  Phase& phase = trajectory.phase;
  for (const Tangents& recombination : recombinations_) recombination.follow(phase);
  tangents_.orthonormalise(phase, true);
  if (!trajectory.progress.measuring) return;
  tangents_.accumulate(trajectory);
  std::fill(phase.point.begin() + static_cast<std::ptrdiff_t>(all_components(model_.flow).size()),
            phase.point.end(), 0.0);
  const Stretch stretch{
      phase, phase, phase, trajectory.measured_time(), trajectory.measured_time(), tangents_.first_stretch()};
  for (std::size_t m = 0; m < meters_.size(); ++m)
    meters_[m]->update(trajectory.kept[m], stretch, trajectory);
}

double Measures::unresolved(const Trajectory& trajectory, Segment& segment) {
  double largest = 0;
  for (std::size_t m = 0; m < meters_.size(); ++m)
    largest = std::fmax(
        largest, meters_[m]->unresolved(trajectory.kept[m], segment.start(), segment.end(), trajectory));
  return largest;
}

double Measures::value(const Trajectory& trajectory, std::size_t measure) {
  Meter& meter = *meters_[measure];
  if (meter.waits_for_transient() && !trajectory.progress.measuring) return not_a_number;
  if (model_.measures[measure].kind->at_end && !trajectory.progress.has_started) return not_a_number;
  return meter.value(trajectory.kept[measure], trajectory);
}

}  // namespace twinleap::reference
