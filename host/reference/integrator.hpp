#pragma once

#include "reference/recorder.hpp"
#include "reference/step_quality.hpp"
#include "reference/stops.hpp"

namespace twinleap::reference {

/// Takes trajectories from step to step, as docs/stepping.md says. Each thread has its own.
class Integrator {
 public:
  explicit Integrator(const Model& model);
  Integrator(const Integrator&) = delete;
  Integrator& operator=(const Integrator&) = delete;

  /// Comes before any other call for this member.
  void set_member(std::uint64_t member);
  /// Starts the trajectory, or tries its next step.
  void proceed(Trajectory& trajectory);
  void write_row(const Trajectory& trajectory, Rows& rows, std::size_t row);
  Recorder& recorder() { return recorder_; }

 private:
  struct Plan {
    int status = kernels::running;  ///< Anything else ends the trajectory instead.
    double length = 0;
    bool last = false;
  };

  /// These return the trajectory's status.
  int begin(Trajectory& trajectory);
  int choose_first_step(Trajectory& trajectory);
  int try_step(Trajectory& trajectory);
  int accept_step(Trajectory& trajectory, const Plan& plan, const Progress& counted);

  Plan plan_step(const Trajectory& trajectory);
  double time_rate(const Phase& phase);
  /// Of the step just taken.
  bool ends_finite();

  const Model& model_;
  Symbols symbols_;
  Evaluator settings_, initial_, requirements_, time_rate_;
  std::unique_ptr<Stepper> stepper_;
  Segment segment_;
  Roughness roughness_;
  Measures measures_;
  Stops stops_;
  Recorder recorder_;
  Span span_;
  double given_step_ = 0;  ///< `step` or, by tolerance, `max_step`.
};

}  // namespace twinleap::reference
