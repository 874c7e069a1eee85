#include "reference/events/scanner.hpp"

#include <algorithm>

namespace twinleap::reference {

Scanner::Scanner(const Model& model, Symbols& symbols, Stepper& stepper, Measures& measures)
    : model_(model),
      surfaces_(model.flow.watch.surfaces),
      symbols_(symbols),
      measures_(measures),
      lookout_(model, symbols),
      switchboard_(model, symbols, stepper),
      written_stops_(evaluator_of_each(model, model.stops, &Stop::holds)),
      stops_of_modes_(evaluator_of(model, model.flow.watch.stops)),
      part_(model, stepper),
      trial_(model) {
  for (std::size_t m = 0; m < model.measures.size(); ++m) {
    if (is_read_by_a_stop(model, model.measures[m])) measures_read_.push_back(m);
  }
}

int Scanner::stop_that_holds(const Phase& phase, bool as_written, bool by_modes) {
  const std::span<const double> symbols = symbols_.at(phase);
  const std::span<const double> written = written_stops_(symbols), of_modes = stops_of_modes_(symbols);
  for (std::size_t s = 0; s < model_.stops.size(); ++s) {
    if ((!as_written || written[s] != 0) && (!by_modes || of_modes[s] != 0)) return model_.stops[s].status;
  }
  return kernels::running;
}

int Scanner::begin(Trajectory& trajectory) {
  for (const std::size_t m : measures_read_)
    symbols_.set(model_.measures[m].symbol, measures_.value(trajectory, m));
  const int jam = switchboard_.begin(trajectory, [&] { return lookout_.view(trajectory.phase); });
  if (const int stop = stop_that_holds(trajectory.phase, true, false); stop != kernels::running) return stop;
  if (trajectory.progress.span.length() == 0) return kernels::ok;
  const int stop = stop_that_holds(trajectory.phase, false, true);
  return stop != kernels::running ? stop : jam;
}

double Scanner::excess(Segment& segment) {
  if (model_.flow.watch.features_of_rates == 0) return 0;
  const View start = lookout_.view(segment.start());
  return lookout_.excess_of_rates(start, lookout_.view(segment.end()), segment.length());
}

bool Scanner::nears_surface(Segment& segment, const Trajectory& trajectory, bool cutting) {
  const View start = lookout_.view(segment.start()), end = lookout_.view(segment.end());
  const std::vector<Bound> all = bounds(trajectory.modes, end);
  return std::any_of(all.begin(), all.end(), [&](const Bound& bound) {
    const Surface& surface = surfaces_[bound.surface];
    const double ahead =
        bound.distance(start) + 4 * segment.length() * bound.side * start[bound.surface].slope;
    return !surface.only_observed && (!cutting || surface.cuts || surface.resets) &&
           (ahead < 0 || bound.distance(end) < 0);
  });
}

double Scanner::reach(const Trajectory& trajectory) {
  double shortest = HUGE_VAL;
  if (model_.data.empty()) return shortest;
  const View view = lookout_.view(trajectory.phase);
  for (const Bound& bound : bounds(trajectory.modes, view)) {
    const int aim = surfaces_[bound.surface].aim;
    const double speed = -bound.side * view[bound.surface].slope * trajectory.progress.span.direction();
    if (aim > 0 && speed > 0) shortest = std::fmin(shortest, aim * bound.distance(view) / speed);
  }
  return shortest;
}

std::vector<Scanner::Bound> Scanner::bounds(std::span<const double> modes, const View& end) const {
  std::vector<Bound> all;
  for (std::size_t j = 0; j < surfaces_.size(); ++j) {
    if (!surfaces_[j].smooth) continue;
    if (surfaces_[j].is_floor) {
      all.insert(all.end(), {{j, level_at(model_.graph, surfaces_[j], modes[j]), 1},
                             {j, level_at(model_.graph, surfaces_[j], modes[j] + 1), -1}});
    } else {
      all.push_back({j, 0, modes[j] == 0 ? sign_of(end[j].value) : modes[j]});
    }
  }
  return all;
}

/// The measures are those that the trajectory would have, had the step ended at this place.
View Scanner::view_at(double place, const Phase& phase) {
  if (measures_read_.empty()) return lookout_.view(phase);
  // NOLINTNEXTLINE(performance-unnecessary-copy-initialization): probing the segment may overwrite it
  const Phase moment = phase;
  trial_ = *before_;
  symbols_.set_modes(*before_);
  if (place == segment_->length()) trial_.progress = step_->counted;  // A step counts once it is whole.
  part_.take_part_of(*segment_, place);
  measures_.update(trial_, part_, happenings_, true);
  trial_.phase = moment;
  if (happenings_.cut) measures_.jump(trial_);
  trial_.counted = after_->counted;
  for (const std::size_t m : measures_read_)
    symbols_.set(model_.measures[m].symbol, measures_.value(trial_, m));
  symbols_.set_modes(*after_);
  return lookout_.view(moment);
}

Scanner::Findings Scanner::examine(double start, const View& a, double end, const View& b) const {
  const std::vector<double>& modes = after_->modes;
  const double width = end - start, whole = segment_->length();
  Findings found{.met = std::vector<double>(surfaces_.size())};
  for (std::size_t j = 0; j < surfaces_.size(); ++j) {
    const bool changed = surfaces_[j].smooth
                             ? std::isnan(b[j].value) != std::isnan(modes[j])
                             : !same(mode_at(model_.graph, surfaces_[j], b[j].value), modes[j]);
    if (changed) found.met[j] = 1;
    // A measure that begins here has no earlier value to cross from.
    found.jumps = found.jumps || (changed && (surfaces_[j].smooth || !std::isnan(a[j].value)));
  }
  for (const Bound& bound : bounds(modes, b)) {
    const std::size_t j = bound.surface;
    const double first = bound.distance(a), last = bound.distance(b), noise = b[j].noise;
    const double slack = std::max(0.0, -first), speed = -bound.side * b[j].slope * whole;
    const double precision = 0x1p-44 * std::max(end / whole, 0x1p-16);
    const bool recedes = speed < 0 && bound.side * a[j].slope * whole > 0;  // Rounding may take it back.
    const double depth = std::max({slack, noise, std::abs(speed) * (recedes ? 0x1p-20 : precision)});
    const double window = std::max(std::min(noise, speed / 32), speed * (step_->collapsing ? 64 : precision));
    const bool resting = !surfaces_[j].is_floor && modes[j] == 0;
    if (resting && !(last > noise && last != first)) continue;
    if (!resting && speed > 0 && last <= window && last >= -(window + slack)) {
      found.met[j] = -bound.side;
    } else if (last < -depth) {
      found.met[j] = -bound.side;
      found.outside.push_back(bound);
      continue;
    }
    const double part = first <= 1e-6 * last ? 0.375 : 0.5;
    found.dips = found.dips || first + width / 2 * bound.side * a[j].slope < -depth ||
                 last - part * width * bound.side * b[j].slope < -depth;
    if (resting && surfaces_[j].cuts && start != 0) {
      found.met[j] = bound.side;
      found.jumps = true;
    } else if (resting) {
      found.leaving.push_back(j);
    }
  }
  return found;
}

Happenings Scanner::scan(Segment& segment, const Trajectory& trajectory, const Step& step,
                         Trajectory& after) {
  constexpr int most_splits = 256, most_probes = 1 << 24;
  segment_ = &segment;
  before_ = &trajectory;
  after_ = &after;
  step_ = &step;
  happenings_ = {};
  if (surfaces_.empty()) return happenings_;

  const double whole = segment.length();
  double start = 0, end = whole;
  double beyond = 0;                   // A place past a crossing, while that lies ahead.
  std::optional<std::size_t> located;  // The surface whose root `end` is.
  View a = view_at(0, segment.start());
  if (!measures_read_.empty()) arrive(0, a, examine(0, a, 0, a).met);
  for (int splits = 0, probes = 0; !happenings_.cut && happenings_.status == kernels::running; ++probes) {
    if (probes > most_probes) return {.status = kernels::max_steps};
    View b = view_at(end, segment.at(end));
    Findings found = examine(start, a, end, b);
    std::erase_if(found.outside, [&](const Bound& bound) { return bound.surface == located; });
    located.reset();
    const double width = end - start;
    const bool narrow = std::abs(width) <= 0x1p-46 * std::max(std::abs(end), 0x1p-16 * std::abs(whole));
    const bool dips =
        (found.dips || lookout_.excess_of_others(a, b, width, true) > 1) && splits < most_splits;
    if (!narrow && (dips || lookout_.excess_of_others(a, b, width, false) > 1)) {
      splits += dips ? 1 : 0;
      end = start + width / 2;
      continue;
    }
    if (!found.leaving.empty()) {
      for (const std::size_t j : found.leaving) {
        after.modes[j] = sign_of(b[j].value);
        happenings_.cut = happenings_.cut || surfaces_[j].cuts;
      }
      symbols_.set_modes(after);
      a = view_at(start, segment.at(start));
      arrive(start, a, examine(start, a, start, a).met);
      continue;
    }
    if (!narrow && (found.jumps || !found.outside.empty())) {
      beyond = end;
      const auto is_behind = [&](const Bound& bound) { return !(bound.distance(a) > 0); };
      if (found.jumps || std::any_of(found.outside.begin(), found.outside.end(), is_behind)) {
        end = start + width / 2;
        continue;
      }
      const Bound& bound = found.outside.front();
      end = segment.locate([&](double place) { return -bound.distance(lookout_.view(segment.at(place))); },
                           start, end);
      located = bound.surface;
      if (end != beyond) continue;
    }
    const bool meets = std::any_of(found.met.begin(), found.met.end(), [](double side) { return side != 0; });
    start = end;
    a = std::move(b);
    if (meets) arrive(start, a, found.met);
    if (start == whole) break;
    if (meets) splits = probes = 0;
    end = meets ? whole : std::abs(beyond) > std::abs(start) ? beyond : start + 2 * width;
    located.reset();
    if (meets) beyond = 0;
    if (std::abs(end) > (1 - 0x1p-44) * std::abs(whole)) end = whole;
  }
  symbols_.set_modes(trajectory);
  segment.shorten(start);
  return std::move(happenings_);
}

void Scanner::arrive(double place, View& view, const std::vector<double>& met) {
  // The rates must keep their modes for as long as the segment is probed.
  symbols_.set_modes(*before_);
  after_->phase = segment_->at(place);
  symbols_.set_modes(*after_);
  const bool faint = is_faint(place, view, met);
  const bool counting = is_after_transient(after_->progress.span, after_->phase);
  switchboard_.arrive(
      *after_, view, met, counting, [&] { return view_at(place, after_->phase); }, happenings_);
  if (happenings_.cut) after_->progress.chatter = faint ? before_->progress.chatter + 1 : 0;
  if (happenings_.status != kernels::running) return;
  if (happenings_.cut && after_->progress.chatter > 32 + 2 * static_cast<int>(surfaces_.size())) {
    happenings_.status = model_.chattering;
  } else {
    happenings_.status =
        stop_that_holds(after_->phase, step_->reaches_until && place == segment_->length(), true);
  }
}

bool Scanner::is_faint(double place, const View& view, std::span<const double> met) const {
  const double elapsed = after_->phase.elapsed;
  bool faint = std::abs(elapsed - segment_->start().elapsed) <= 0x1p-38 * std::abs(elapsed);
  for (std::size_t j = 0; j < surfaces_.size(); ++j) {
    const Surface& surface = surfaces_[j];
    if (met[j] == 0 || surface.of_time || !(surface.cuts || surface.resets)) continue;
    const double way = std::abs(view[j].slope * place);
    const auto level = [&](double above) {
      return level_at(model_.graph, surface, after_->modes[j] + above);
    };
    if (surface.is_floor && (surface.knots < 0 || way > (level(1) - level(0)) / 4)) continue;
    faint = faint || way <= 64 * view[j].noise;
  }
  return faint;
}

}  // namespace twinleap::reference
