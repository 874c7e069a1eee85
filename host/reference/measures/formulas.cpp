// Measures of a formula along the orbit.
#include <algorithm>
#include <numbers>

#include "reference/measures/meter.hpp"

namespace twinleap::reference {
namespace {

struct Final final : Meter {
  using Meter::Meter;
  bool waits_for_transient() const override { return false; }
  double value(const Kept& /*kept*/, const Trajectory& trajectory) override {
    return read(trajectory.phase).value;
  }
};

struct Drift final : Meter {
  using Meter::Meter;
  void begin(Kept& kept, const Phase& at) override {
    const double origin = read(at).value;
    kept = {std::isfinite(origin) ? 0 : not_a_number, origin, 0};
  }
  void update(Kept& kept, const Stretch& stretch, const Trajectory& /*trajectory*/) override {
    kept[0] = larger(kept[0], std::abs(read(stretch.end).value - kept[1]));
  }
  double value(const Kept& kept, const Trajectory& /*trajectory*/) override { return kept[0]; }
};

template <int Sign>
struct Extreme final : Meter {
  using Meter::Meter;
  void begin(Kept& kept, const Phase& at) override { kept[0] = read(at).value; }
  void update(Kept& kept, const Stretch& stretch, const Trajectory& /*trajectory*/) override {
    const auto see = [&](const Phase& phase) {
      kept[0] = Sign * larger(Sign * kept[0], Sign * read(phase).two_sided);
    };
    see(stretch.end);
    for (const Passage* turn : stretch.turns) see(turn->phase);
  }
  double value(const Kept& kept, const Trajectory& /*trajectory*/) override { return kept[0]; }
};

struct LargestSize final : Meter {
  using Meter::Meter;
  bool waits_for_transient() const override { return false; }
  void update(Kept& kept, const Stretch& stretch, const Trajectory& /*trajectory*/) override {
    for (const Phase* phase : {&stretch.start, &stretch.end})
      kept[0] = std::fmax(kept[0], std::abs(read(*phase).value));
  }
  double value(const Kept& kept, const Trajectory& /*trajectory*/) override { return kept[0]; }
};

struct MeanSize final : Meter {
  using Meter::Meter;
  void update(Kept& kept, const Stretch& stretch, const Trajectory& /*trajectory*/) override {
    kept[0] += (stretch.after - stretch.before) * std::abs(read(stretch.end).value);
  }
  double value(const Kept& kept, const Trajectory& trajectory) override {
    return kept[0] / trajectory.measured_time();
  }
};

class Mean final : public Meter {
 public:
  Mean(const Model& model, std::size_t column, Symbols& symbols) : Meter(model, column, symbols) {
    const std::vector<std::size_t> means = integrated_means(model);
    if (const auto place = std::find(means.begin(), means.end(), column); place != means.end())
      component_ = all_components(model.flow).size() + (place - means.begin());
  }
  void update(Kept& kept, const Stretch& stretch, const Trajectory& trajectory) override {
    const Phase &first = stretch.first, &end = stretch.end;
    if (component_) {
      const double piece = end.point[*component_] - (&first == &stretch.start ? 0 : first.point[*component_]);
      kept[0] += trajectory.progress.span.direction() * piece;
      return;
    }
    const Reading a = read(first), b = read(end);
    const double h = end.elapsed - first.elapsed;
    kept[0] += std::abs(h) * ((a.integrand + b.integrand) / 2 + h * (a.rate - b.rate) / 10 +
                              h * h * (a.acceleration + b.acceleration) / 120);
  }
  double value(const Kept& kept, const Trajectory& trajectory) override {
    return kept[0] / trajectory.measured_time();
  }

 private:
  std::optional<std::size_t> component_;  ///< That integrates it.
};

/// The mean change from one minimum of the radius to the next: of the angle less a turn, or of the time.
template <bool OfAngle>
struct ChangePerTurn final : Meter {
  using Meter::Meter;
  static constexpr double full_turn = 2 * std::numbers::pi;

  void update(Kept& kept, const Stretch& stretch, const Trajectory& trajectory) override {
    constexpr double epsilon = std::numeric_limits<double>::epsilon();
    double &minima = kept[0], &origin = kept[1], &latest = kept[2];
    const Reading a = read(stretch.start), b = read(stretch.end);
    const double h = stretch.end.elapsed - stretch.start.elapsed;
    const auto unwrapped = [&](double angle) {
      return measure_.angle_wraps ? a.angle + std::remainder(angle - a.angle, full_turn) : angle;
    };

    for (const Passage* minimum : stretch.turns) {
      const Reading there = read(minimum->phase);
      const double period = std::abs(minimum->phase.elapsed - trajectory.progress.measured_since) / minima;
      const bool faint =
          std::abs(there.acceleration) * period * period < 1e7 * epsilon * std::abs(there.value);
      latest = OfAngle ? unwrapped(there.angle) : minimum->phase.elapsed;
      if (minima == 0) origin = latest;
      minima = minima > 0 && faint && !minimum->by_jump ? not_a_number : minima + 1;
    }
    const double rise = b.value - a.value;
    const bool against_both_slopes = rise * a.rate * h < 0 && rise * b.rate * h < 0;
    if (against_both_slopes && !stretch.probed && std::abs(rise) > 16 * epsilon * std::abs(b.value))
      minima = not_a_number;

    const double jump = b.angle - unwrapped(b.angle);
    origin += jump;
    latest += jump;
  }
  double value(const Kept& kept, const Trajectory& /*trajectory*/) override {
    const double minima = kept[0], origin = kept[1], latest = kept[2];
    return minima < 2 ? not_a_number : std::abs(latest - origin) / (minima - 1) - (OfAngle ? full_turn : 0);
  }
};

}  // namespace

MeterFactories formula_meters() {
  return {{"final", make_meter<Final>},
          {"derived", make_meter<Final>},
          {"energy_error", make_meter<Drift>},
          {"min", make_meter<Extreme<-1>>},
          {"max", make_meter<Extreme<1>>},
          {"mean", make_meter<Mean>},
          {"largest size", make_meter<LargestSize>},
          {"mean size", make_meter<MeanSize>},
          {"precession", make_meter<ChangePerTurn<true>>},
          {"radial_period", make_meter<ChangePerTurn<false>>}};
}

}  // namespace twinleap::reference
