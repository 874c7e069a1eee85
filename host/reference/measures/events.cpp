// Measures of a job's events.
#include <numbers>

#include "reference/measures/meter.hpp"

namespace twinleap::reference {
namespace {

struct Count final : Meter {
  using Meter::Meter;
  double value(const Kept& /*kept*/, const Trajectory& trajectory) override {
    return trajectory.counted[measure_.index];
  }
};

class Period final : public Meter {
 public:
  Period(const Model& model, std::size_t column, Symbols& symbols)
      : Meter(model, column, symbols),
        recurrence_(measure_.recurrence),
        values_(evaluator_of(model, recurrence_.values)) {}

  bool waits_for_transient() const override { return false; }
  void begin(Kept& kept, const Phase& at) override {
    for (std::size_t i = 0; i < values_.size(); ++i) {
      kept[place(i, low)] = HUGE_VAL;
      kept[place(i, high)] = -HUGE_VAL;
    }
    see(kept, at);
  }
  void update(Kept& kept, const Stretch& stretch, const Trajectory& /*trajectory*/) override {
    for (const Occurrence& occurrence : stretch.occurrences) {
      if (occurrence.event == static_cast<std::size_t>(measure_.index))
        compare(kept, see(kept, occurrence.phase));
    }
    see(kept, stretch.end);
  }
  double value(const Kept& kept, const Trajectory& trajectory) override {
    if (!trajectory.progress.measuring) return not_a_number;
    return kept[repeats] >= 2 ? kept[candidate] : 0;
  }

 private:
  enum { events, anchored_at, nearest_miss, candidate, repeats, peak, of_values };
  enum Part { anchor, low, high };
  static constexpr double closeness = 1e-6, turn = 2 * std::numbers::pi;

  static std::size_t place(std::size_t value, Part part) { return of_values + 3 * value + part; }

  std::span<const double> see(Kept& kept, const Phase& phase) {
    const std::span<const double> values = values_(symbols_.at(phase));
    for (std::size_t i = 0; i < values.size(); ++i) {
      kept[place(i, low)] = std::fmin(kept[place(i, low)], values[i]);
      kept[place(i, high)] = std::fmax(kept[place(i, high)], values[i]);
      if (i < recurrence_.first_phase) kept[peak] = std::fmax(kept[peak], std::abs(values[i]));
    }
    return values;
  }

  /// The values are back when this is at most 1.
  double distance_from_anchor(const Kept& kept, std::span<const double> values) const {
    double distance = 0;
    for (std::size_t i = 0; i < values.size(); ++i) {
      const bool is_phase = i >= recurrence_.first_phase;
      const double least = kept[place(i, low)], most = kept[place(i, high)], size = std::max(-least, most);
      const double change = values[i] - kept[place(i, anchor)], limit = is_phase ? turn : HUGE_VAL;
      const double allowed = closeness * std::min(most - least, limit) +
                             recurrence_.noise * std::min(size, limit) +
                             16 * std::numeric_limits<double>::epsilon() * size + 1e-13 * kept[peak] + 1e-300;
      distance = larger(distance, std::abs(is_phase ? std::remainder(change, turn) : change) / allowed);
    }
    return distance;
  }

  void compare(Kept& kept, std::span<const double> values) const {
    const double number = kept[events]++, since = number - kept[anchored_at];
    if (number > 0) {
      const double distance = distance_from_anchor(kept, values);
      const double contrast = std::clamp(0.03 / recurrence_.noise, 30.0, 1e4);
      const bool is_back = distance <= 1;
      if (is_back && kept[nearest_miss] >= contrast * distance) {
        kept[repeats] = since == kept[candidate] ? kept[repeats] + 1 : 1;
        kept[candidate] = since;
      } else if (is_back || since == kept[candidate]) {
        kept[repeats] = kept[candidate] = 0;
      }
      kept[nearest_miss] = std::fmin(kept[nearest_miss], distance);
      if (!is_back && 3 * since < number + 12) return;
    }
    kept[anchored_at] = number;
    kept[nearest_miss] = HUGE_VAL;
    for (std::size_t i = 0; i < values.size(); ++i) kept[place(i, anchor)] = values[i];
  }

  const Recurrence& recurrence_;
  Evaluator values_;
};

}  // namespace

MeterFactories event_meters() { return {{"count", make_meter<Count>}, {"period", make_meter<Period>}}; }

}  // namespace twinleap::reference
