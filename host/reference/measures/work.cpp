// Measures of the integration itself, over the whole run.
#include "reference/measures/meter.hpp"

namespace twinleap::reference {
namespace {

template <double Progress::*Count>
struct WorkDone final : Meter {
  using Meter::Meter;
  bool waits_for_transient() const override { return false; }
  double value(const Kept& /*kept*/, const Trajectory& trajectory) override {
    return trajectory.progress.*Count;
  }
};

}  // namespace

MeterFactories work_meters() {
  return {{"copy_distance", make_meter<WorkDone<&Progress::roughness>>},
          {"evaluations", make_meter<WorkDone<&Progress::evaluations>>},
          {"steps", make_meter<WorkDone<&Progress::steps>>},
          {"rejected_steps", make_meter<WorkDone<&Progress::rejected_steps>>},
          {"error", make_meter<Meter>}};
}

}  // namespace twinleap::reference
