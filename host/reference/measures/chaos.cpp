// Chaos indicators, from the growth and the directions of the tangent vectors.
#include <algorithm>
#include <numeric>

#include "reference/measures/meter.hpp"

namespace twinleap::reference {
namespace {

double per_time(double sum, const Trajectory& trajectory) {
  return trajectory.measured_time() > 0 ? sum / trajectory.measured_time() : not_a_number;
}

struct Lyapunov final : Meter {
  using Meter::Meter;
  double value(const Kept& /*kept*/, const Trajectory& trajectory) override {
    return per_time(trajectory.growths[0], trajectory);
  }
};

struct Spectrum final : Meter {
  using Meter::Meter;
  double value(const Kept& /*kept*/, const Trajectory& trajectory) override {
    std::vector<double> sorted = trajectory.growths;
    if (std::isnan(std::accumulate(sorted.begin(), sorted.end(), 0.0))) return not_a_number;
    std::sort(sorted.begin(), sorted.end(), std::greater<>());
    return per_time(sorted[measure_.index - 1], trajectory);
  }
};

struct Fli final : Meter {
  using Meter::Meter;
  void update(Kept& kept, const Stretch& /*stretch*/, const Trajectory& trajectory) override {
    kept[0] = std::max(kept[0], trajectory.growths[0]);
  }
  double value(const Kept& kept, const Trajectory& /*trajectory*/) override { return kept[0]; }
};

struct Megno final : Meter {
  using Meter::Meter;
  void update(Kept& kept, const Stretch& stretch, const Trajectory& /*trajectory*/) override {
    if (stretch.after == 0) return;
    double &integral = kept[0], &sum = kept[1], &last_y = kept[2];
    sum += (stretch.before + stretch.after) / 2 * std::log(stretch.growth);
    const double y = 2 * sum / stretch.after;
    integral += (stretch.after - stretch.before) * (last_y + y) / 2;
    last_y = y;
  }
  double value(const Kept& kept, const Trajectory& trajectory) override {
    return per_time(kept[0], trajectory);
  }
};

struct Sali final : Meter {
  using Meter::Meter;
  double value(const Kept& /*kept*/, const Trajectory& trajectory) override {
    const double* second = trajectory.directions.data() + trajectory.growths.size();
    return std::hypot(1 - std::abs(second[0]), second[1]);
  }
};

struct Gali final : Meter {
  using Meter::Meter;
  double value(const Kept& /*kept*/, const Trajectory& trajectory) override {
    double volume = 1;
    for (int v = 0; v < measure_.index; ++v)
      volume *= trajectory.directions[v * trajectory.growths.size() + v];
    return volume;
  }
};

}  // namespace

MeterFactories chaos_meters() {
  return {{"lyapunov", make_meter<Lyapunov>}, {"lyapunov_spectrum", make_meter<Spectrum>},
          {"fli", make_meter<Fli>},           {"megno", make_meter<Megno>},
          {"sali", make_meter<Sali>},         {"gali_2", make_meter<Gali>}};
}

}  // namespace twinleap::reference
