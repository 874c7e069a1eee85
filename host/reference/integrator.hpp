#pragma once

#include "reference/accuracy.hpp"
#include "reference/events/recorder.hpp"
#include "reference/events/scanner.hpp"
#include "reference/step_quality.hpp"
#include "reference/stiffness_watch.hpp"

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
    double piece = 1;  ///< Its share of a fixed step.
    bool last = false, collapsing = false;
    bool aimed = false;  ///< A knot has shortened it.
  };

  /// These return the trajectory's status.
  int begin(Trajectory& trajectory);
  int choose_first_step(Trajectory& trajectory);
  int try_step(Trajectory& trajectory);
  int accept_step(Trajectory& trajectory, const Plan& plan);

  Plan plan_step(const Trajectory& trajectory);
  void count_piece(Progress& progress, const Plan& plan, bool shortened) const;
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
  Accuracy accuracy_;
  StiffnessWatch stiffness_;
  Scanner scanner_;
  Recorder recorder_;
  Trajectory after_;  ///< As the present step would leave it.
  Span span_;
  double given_step_ = 0;  ///< `step` or, by tolerance, `max_step`.
};

}  // namespace twinleap::reference
