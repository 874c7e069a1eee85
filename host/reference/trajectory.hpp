#pragma once

#include "model/repetition.hpp"
#include "reference/phase.hpp"

namespace twinleap::reference {

/// What one measure has gathered. Its meter gives the numbers their meaning.
using Kept = std::vector<double>;

/// What StiffnessWatch keeps between its looks.
struct Stiffness {
  double next_look = 32;  ///< A count of steps.
  double pause = 16;      ///< Steps between looks, after the member has gone back.
  int signs = 0;          ///< Looks in a row that found it stiff.
  bool is_over = false, has_gone_over = false;
};

/// The numbers of a trajectory that do not depend on the model's size.
struct Progress {
  int status = kernels::running;
  bool begun = false, measuring = false;
  bool has_started = false;  ///< It has met the requirements.
  Span span;
  double step = 0;                   ///< The next one to try, signed.
  double last_ideal_step = 0;        ///< The step controller's memory.
  double fixed_steps = 0;            ///< How many the run takes; 0 by tolerance or under a transformation.
  double whole_steps = 0, part = 0;  ///< Of those: the ones that are done, and how much of the next.
  double longest_piece = 1;          ///< Of a fixed step, for the next try.
  int doubts = 0;                    ///< Rejections in a row, after which rounding is suspected.
  int chatter = 0;                   ///< Cuts in a row that got nowhere.
  double steps = 0, rejected_steps = 0, evaluations = 0, roughness = 0;
  double measured_since = 0;  ///< The elapsed time at the measures' start.
  Stiffness stiffness;
};

/// All that changes as one member runs.
struct Trajectory {
  explicit Trajectory(const Model& model)
      : phase(model),
        growths(model.flow.first_of_jacobian),
        directions(growths.size() * growths.size()),
        columns(jacobian_size(model) * jacobian_size(model)),
        column_logs(jacobian_size(model)),
        next_records(model.recordings.size()),
        modes(model.flow.watch.surfaces.size()),
        sliding(modes),
        happened(model.events.size()),
        counted(happened),
        floors(model.flow.state.size() + integrated_means(model).size()),
        peaks(floors),
        depths(floors) {
    for (const Measure& measure : model.measures)
      kept.emplace_back(std::max<std::size_t>(3, notes_needed(measure)));
  }

  /// Calls `visit` with each stretch of its memory, for saving and restoring.
  template <class Visit>
  void for_each_part(Visit visit) {
    visit(std::as_writable_bytes(std::span(&progress, 1)));
    for (Kept& numbers : kept) visit(std::as_writable_bytes(std::span(numbers)));
    for (double* number : {&phase.elapsed, &phase.time}) visit(std::as_writable_bytes(std::span(number, 1)));
    for (auto* numbers :
         {&phase.point, &phase.base, &phase.offsets, &growths, &directions, &columns, &column_logs,
          &next_records, &modes, &sliding, &happened, &counted, &floors, &peaks, &depths})
      visit(std::as_writable_bytes(std::span(*numbers)));
  }

  double measured_time() const { return std::abs(phase.elapsed - progress.measured_since); }

  Progress progress;
  Phase phase;
  std::vector<Kept> kept;
  std::vector<double> growths;  ///< Sum ln r_i, for each vector of the chaos indicators.
  /// The unit vectors that never were orthogonalised, in the basis of those that were; one after another.
  std::vector<double> directions;
  /// The Jacobian's columns in the basis of its vectors, one after another, and the logarithm of a factor for
  /// each.
  std::vector<double> columns, column_logs;
  std::vector<double> next_records;       ///< For each schedule, the number of its next time.
  std::vector<double> modes, sliding;     ///< For each surface.
  std::vector<double> happened, counted;  ///< For each event: in all, and since the transient.
  /// For each variable of the flow and each integral: the error that it is allowed however small it is, and
  /// its largest size so far.
  std::vector<double> floors, peaks;
  std::vector<double> depths;  ///< How far the logarithm of a variable lies below the range of numbers.
};

}  // namespace twinleap::reference
