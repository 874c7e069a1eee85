// Measures of a job's events.
#include "reference/measures/meter.hpp"

namespace twinleap::reference {
namespace {

struct Count final : Meter {
  using Meter::Meter;
  double value(const Kept& /*kept*/, const Trajectory& trajectory) override {
    return trajectory.counted[measure_.index];
  }
};

}  // namespace

MeterFactories event_meters() { return {{"count", make_meter<Count>}}; }

}  // namespace twinleap::reference
