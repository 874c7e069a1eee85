#include "reference/events/switchboard.hpp"

#include <algorithm>
#include <utility>

namespace twinleap::reference {

Switchboard::Switchboard(const Model& model, Symbols& symbols, Stepper& stepper)
    : model_(model),
      surfaces_(model.flow.watch.surfaces),
      symbols_(symbols),
      stepper_(stepper),
      rates_(evaluator_of(model, model.flow.rates)),
      delays_of_surfaces_(evaluator_of_each(model, surfaces_, &Surface::delay)) {
  for (const Event& event : model.events) {
    std::vector<Expr> values;
    values.reserve(event.set.size());
    for (const auto& entry : event.set) values.push_back(entry.second);
    conditions_.push_back(evaluator_of(model, {event.condition, event.refusal}));
    values_.push_back(evaluator_of(model, values));
  }
  for (const std::vector<Expr>& changes : model.flow.tangent_resets)
    tangent_values_.push_back(evaluator_of(model, changes));
}

int Switchboard::begin(Trajectory& trajectory, const Look& look) {
  View view(surfaces_.size(), {not_a_number});
  Happenings happenings;
  trajectory_ = &trajectory;
  view_ = &view;
  happenings_ = &happenings;
  statuses_.assign(surfaces_.size(), {});
  silent_ = true;
  for (std::size_t j = 0; j < surfaces_.size(); ++j)
    trajectory.modes[j] = surfaces_[j].holds_side != 0 ? 1 : 0;
  settle(look);
  for (std::size_t j = 0; j < surfaces_.size(); ++j) {
    if (surfaces_[j].holds_side == 0 && std::isnan(view[j].value)) trajectory.modes[j] = not_a_number;
  }
  symbols_.set_modes(trajectory);
  view_ = nullptr;
  happenings_ = nullptr;
  return happenings.status;
}

void Switchboard::arrive(Trajectory& trajectory, View& view, std::vector<double> met, bool counting,
                         const Look& look, Happenings& happenings) {
  trajectory_ = &trajectory;
  view_ = &view;
  happenings_ = &happenings;
  statuses_.assign(surfaces_.size(), {});
  heard_.assign(model_.events.size(), 0);
  due_ = heard_;
  delays_.assign(model_.flow.tangents.size(), 0);
  was_reset_ = silent_ = false;
  for (std::size_t j = 0; j < surfaces_.size(); ++j) {
    statuses_[j] = {.met = met[j], .origin = trajectory.modes[j], .on_it = met[j] != 0};
    const bool has_side = surfaces_[j].is_floor || std::abs(trajectory.modes[j]) > 0;
    if (has_side && !std::isnan(view[j].value)) announce(j, met[j], false);
  }
  for (std::size_t j = 0; j <= surfaces_.size(); ++j) {
    const bool crosses = j < surfaces_.size() && statuses_[j].met != 0;
    if (crosses) {
      for (std::size_t t = 0; t < delays_.size(); ++t) delays_[t] = delays_of_surfaces_(symbols_with(t))[j];
      move_tangents(1);
      cross(j);
      settle(look);
    }
    for (std::size_t e = 0; e < due_.size(); ++e) {
      if (due_[e] == 0 || statuses_[model_.flow.watch.of_events[e]].met != 0) continue;
      due_[e] = 0;
      happen(e, counting);
      settle(look);
    }
    if (crosses) move_tangents(-1);
    std::fill(delays_.begin(), delays_.end(), 0.0);
  }
}

void Switchboard::end_with(int status) {
  if (happenings_->status == kernels::running) happenings_->status = status;
}

std::span<double> Switchboard::tangent(std::size_t t) {
  const std::size_t size = model_.flow.varied.size();
  return std::span(trajectory_->phase.point).subspan(model_.flow.state.size() + t * size, size);
}

std::span<const double> Switchboard::symbols_with(std::size_t t) {
  symbols_.at(trajectory_->phase);
  for (std::size_t i = 0; i < model_.flow.varied.size(); ++i)
    symbols_.set(model_.flow.tangents[0][i].symbol, tangent(t)[i]);
  if (!model_.events.empty()) symbols_.set(model_.flow.delay, delays_[t]);
  return symbols_.values();
}

/// Each vector follows its orbit to the surface with the old rates, and back with the new ones.
void Switchboard::move_tangents(double factor) {
  for (std::size_t t = 0; t < delays_.size(); ++t) {
    if (delays_[t] == 0) continue;
    const std::span<const double> rates = rates_(symbols_.at(trajectory_->phase));
    for (std::size_t i = 0; i < rates.size(); ++i) tangent(t)[i] += factor * delays_[t] * rates[i];
  }
}

void Switchboard::cross(std::size_t j) {
  const Surface& surface = surfaces_[j];
  const double toward = std::exchange(statuses_[j].met, 0),
               found = mode_at(model_.graph, surface, (*view_)[j].value);
  happenings_->cut = happenings_->cut || surface.cuts;
  if (surface.holds_side != 0) return void(release(surface));
  double& mode = trajectory_->modes[j];
  const double next = surface.is_floor ? mode + toward : toward;
  const bool further = (found - next) * toward > 0 || std::isnan(found) || std::isnan(mode);
  mode = further || !surface.smooth ? found : next;
  statuses_[j].flipped = true;
}

void Switchboard::announce(std::size_t j, double change, bool by_jump) {
  if (silent_ || !(std::abs(change) > 0) || change == statuses_[j].announced) return;
  statuses_[j].announced = change;
  const Direction sense =
      change * trajectory_->progress.span.direction() > 0 ? Direction::rising : Direction::falling;
  happenings_->passages.push_back({j, sense, trajectory_->phase, by_jump, was_reset_});
  for (std::size_t e = 0; e < model_.events.size() && !was_reset_; ++e) {
    const Direction wanted = model_.events[e].crossing.direction;
    if (model_.flow.watch.of_events[e] != j || heard_[e] != 0 ||
        (wanted != Direction::both && wanted != sense))
      continue;
    heard_[e] = 1;
    const std::span<const double> answers = conditions_[e](symbols_.at(trajectory_->phase));
    if (answers[1] != 0) end_with(static_cast<int>(answers[1]));
    due_[e] = answers[0] != 0 && answers[1] == 0 ? 1 : 0;
  }
}

void Switchboard::happen(std::size_t e, bool counting) {
  const Event& event = model_.events[e];
  Phase& phase = trajectory_->phase;
  ++trajectory_->happened[e];
  if (counting) {
    ++trajectory_->counted[e];
    happenings_->occurrences.push_back({e, phase});
  }
  const std::span<const double> values = values_[e](symbols_.at(phase));
  if (!event.set.empty()) happenings_->cut = was_reset_ = true;
  if (!all_finite(values)) return end_with(kernels::nonfinite);
  if (event.stop_at > 0 && trajectory_->happened[e] >= event.stop_at) end_with(event.status);
  if (event.set.empty()) return;

  for (std::size_t t = 0; t < delays_.size(); ++t) {
    const std::span<const double> after = tangent_values_[e](symbols_with(t));
    std::copy(after.begin(), after.end(), tangent(t).begin());
  }
  const double* value = values.data();
  for (const auto& entry : event.set) {
    phase.point[entry.first] = *value++;
    stepper_.restart(phase, entry.first);
  }
  for (std::size_t j = 0; j < surfaces_.size(); ++j) {
    if (!surfaces_[j].sliding) continue;
    trajectory_->sliding[j] = 0;
    statuses_[j].flipped = statuses_[j].released = false;
  }
}

void Switchboard::settle(const Look& look) {
  for (std::size_t pass = 0; pass < 16 + 8 * surfaces_.size(); ++pass) {
    symbols_.set_modes(*trajectory_);
    const View now = look();
    bool changed = false;
    for (std::size_t j = 0; j < surfaces_.size(); ++j) {
      const bool here =
          surfaces_[j].holds_side != 0 ? now[j].value < 0 && release(surfaces_[j]) : settle(j, now[j]);
      changed = changed || here;
    }
    *view_ = now;
    if (!changed) return;
  }
  if (!silent_) end_with(model_.chattering);
}

bool Switchboard::settle(std::size_t j, const Sighting& now) {
  const Surface& surface = surfaces_[j];
  Status& status = statuses_[j];
  if (trajectory_->sliding[j] != 0 || status.released) return false;
  const Sighting before = (*view_)[j];
  const double mode = trajectory_->modes[j], direction = trajectory_->progress.span.direction();
  const bool jumped =
      !same(now.value, before.value) && !(surface.smooth && std::abs(now.value - before.value) <= now.noise);
  double next = jumped ? mode_at(model_.graph, surface, now.value) : mode;
  if (jumped) status.met = 0;

  const double level = nearest_level(model_.graph, surface, now.value),
               heading = sign_of(direction * now.slope);
  const double gap = now.value - level_at(model_.graph, surface, level);
  status.on_it = (status.on_it && !jumped) || std::abs(gap) <= now.noise;
  bool sticks = false;
  if (surface.smooth && status.on_it && (jumped || heading != sign_of(direction * before.slope))) {
    status.met = 0;
    if (heading > 0) {
      next = surface.is_floor ? level : 1;
    } else if (heading < 0) {
      next = level - 1;
    } else if (surface.resets) {
      next = status.origin;
    } else if (surface.knots >= 0 && !surface.sliding && gap == 0) {
      next = level;
    } else if (!surface.cuts && !surface.is_floor) {
      next = 0;
    }
    sticks = surface.sliding && status.flipped && !jumped && std::abs(next - mode) > 0;
  }
  if (sticks) {
    next = level;
    for (std::size_t k = 0; k < surfaces_.size(); ++k) {
      if (surfaces_[k].group == surface.group && trajectory_->sliding[k] != 0) end_with(model_.chattering);
    }
    trajectory_->sliding[j] = 1;
  }
  if (same(next, mode) && !sticks) return false;
  trajectory_->modes[j] = next;
  status.flipped = true;
  happenings_->cut = happenings_->cut || surface.cuts;
  if (surface.is_floor || mode != 0) announce(j, sign_of(next - mode), true);
  return true;
}

bool Switchboard::release(const Surface& hold) {
  for (std::size_t j = 0; j < surfaces_.size(); ++j) {
    if (surfaces_[j].group != hold.group || trajectory_->sliding[j] == 0) continue;
    trajectory_->sliding[j] = 0;
    trajectory_->modes[j] += hold.holds_side < 0 ? -1 : surfaces_[j].is_floor ? 0 : 1;
    statuses_[j].released = happenings_->cut = true;
    return true;
  }
  return false;
}

}  // namespace twinleap::reference
