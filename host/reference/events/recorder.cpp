#include "reference/events/recorder.hpp"

namespace twinleap::reference {
namespace {

/// How far outside the run a scheduled time may lie.
double slack(const Span& span) { return 1e-12 * std::abs(span.length()); }

double distance_into_run(const Span& span, double time) { return span.direction() * (time - span.from); }

}  // namespace

Recorder::Recorder(const Model& model, Symbols& symbols)
    : model_(model), symbols_(symbols), records_(model.recordings.size()) {
  for (const Recording& recording : model.recordings) {
    std::vector<Expr> columns;
    columns.reserve(recording.columns.size());
    for (const NamedFormula& column : recording.columns) columns.push_back(column.formula);
    formulas_.push_back({evaluator_of(model, columns),
                         evaluator_of(model, {recording.schedule.first, recording.schedule.every})});
  }
}

void Recorder::set_member(std::uint64_t member) {
  member_ = member;
  for (Formulas& formulas : formulas_) {
    const std::span<const double> values = formulas.schedule(symbols_.values());
    formulas.first = values[0];
    formulas.every = values[1];
  }
}

double Recorder::scheduled_time(std::size_t recording, const Span& span, double k) const {
  const std::vector<double>& listed = model_.recordings[recording].schedule.listed;
  if (!listed.empty()) {
    const auto i = static_cast<std::size_t>(k);
    if (i >= listed.size()) return not_a_number;
    return listed[span.direction() > 0 ? i : listed.size() - 1 - i];
  }
  const Formulas& formulas = formulas_[recording];
  if (k == 0) return formulas.first;
  const bool advances = span.direction() * formulas.every > 0 && k < 0x1p52;
  return advances ? formulas.first + k * formulas.every : not_a_number;
}

void Recorder::skip_early_times(std::size_t recording, Trajectory& trajectory) const {
  const Span& span = trajectory.progress.span;
  const Formulas& formulas = formulas_[recording];
  const double earliest =
      (model_.recordings[recording].after_transient ? std::max(0.0, span.transient) : 0) - slack(span);
  double& k = trajectory.next_records[recording];
  if (model_.recordings[recording].schedule.listed.empty())
    k = std::max(0.0,
                 std::floor((earliest - distance_into_run(span, formulas.first)) / std::abs(formulas.every)));
  while (distance_into_run(span, scheduled_time(recording, span, k)) < earliest) ++k;
}

void Recorder::begin(Trajectory& trajectory) {
  const Span& span = trajectory.progress.span;
  for (std::size_t r = 0; r < formulas_.size(); ++r) {
    if (model_.recordings[r].crossing) continue;
    skip_early_times(r, trajectory);
    for (double& k = trajectory.next_records[r]; distance_into_run(span, scheduled_time(r, span, k)) <= 0;
         ++k) {
      write(r, trajectory.phase, scheduled_time(r, span, k));
      if (full()) break;  // The first step takes care of the rest.
    }
  }
}

bool Recorder::record(Trajectory& trajectory, Segment& segment, const Happenings& happenings,
                      const Phase& after, bool reaches_until) {
  // Schedules remember their place and crossings do not, so crossings wait until the step is sure to be kept.
  for (std::size_t r = 0; r < formulas_.size(); ++r) {
    if (model_.recordings[r].crossing) continue;
    if (!record_schedule(r, trajectory, segment, happenings.cut ? &after : nullptr, reaches_until))
      return false;
  }
  for (std::size_t r = 0; r < formulas_.size(); ++r)
    record_crossings(r, trajectory.progress.span, happenings.passages);
  return true;
}

bool Recorder::record_schedule(std::size_t recording, Trajectory& trajectory, Segment& segment,
                               const Phase* after_cut, bool reaches_until) {
  const Span& span = trajectory.progress.span;
  const double end = span.direction() * segment.end().elapsed, moment = simultaneity(segment.end());
  const double reach = end + std::max(reaches_until ? slack(span) : 0, moment);
  for (double& k = trajectory.next_records[recording];; ++k) {
    const double time = scheduled_time(recording, span, k);
    if (!(distance_into_run(span, time) <= reach)) return true;
    if (full()) return false;
    const bool at_cut = after_cut != nullptr && distance_into_run(span, time) >= end - moment;
    write(recording, at_cut ? *after_cut : segment.at(segment.place_of(time - span.from)), time);
  }
}

void Recorder::record_crossings(std::size_t recording, const Span& span, std::span<const Passage> passages) {
  const std::optional<Crossing>& crossing = model_.recordings[recording].crossing;
  if (!crossing) return;
  for (const Passage& passage : passages) {
    if (passage.surface != model_.flow.watch.of_recordings.at(recording) || passage.by_reset) continue;
    if (crossing->direction != Direction::both && crossing->direction != passage.sense) continue;
    if (!model_.recordings[recording].after_transient || std::abs(passage.phase.elapsed) >= span.transient)
      write(recording, passage.phase, passage.phase.time);
  }
}

void Recorder::write(std::size_t recording, const Phase& phase, double time) {
  symbols_.at(phase);
  symbols_.set(model_.time, time);
  const std::span<const double> columns = formulas_[recording].columns(symbols_.values());
  Records& records = records_[recording];
  records.member.push_back(member_);
  records.values.push_back(time);
  records.values.insert(records.values.end(), columns.begin(), columns.end());
  numbers_held_ += 2 + columns.size();
}

void Recorder::hand_over(std::vector<Records>& records) {
  for (std::size_t r = 0; r < records_.size(); ++r) {
    Records& held = records_[r];
    records[r].member.insert(records[r].member.end(), held.member.begin(), held.member.end());
    records[r].values.insert(records[r].values.end(), held.values.begin(), held.values.end());
    held.member.clear();
    held.values.clear();
  }
  numbers_held_ = 0;
}

}  // namespace twinleap::reference
