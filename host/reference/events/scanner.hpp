#pragma once

#include "reference/events/switchboard.hpp"
#include "reference/measures.hpp"

namespace twinleap::reference {

/// Walks through an accepted step and meets its surfaces in their order, as docs/events.md says.
class Scanner {
 public:
  Scanner(const Model& model, Symbols& symbols, Stepper& stepper, Measures& measures);

  struct Step {
    const Progress& counted;  ///< The trajectory's, with this step in its counts.
    bool reaches_until, collapsing;
  };

  /// Finds the modes. Returns the status with which the trajectory ends at its start, or `running`.
  int begin(Trajectory& trajectory);
  /// Shortens the segment to where it is cut or the trajectory ends. `after` becomes the trajectory with the
  /// modes and the counts of that moment; after a cut, its phase is the one that the next step starts from.
  Happenings scan(Segment& segment, const Trajectory& trajectory, const Step& step, Trajectory& after);

  /// The most by which a feature of the rates changes over the step, over what it may.
  double excess(Segment& segment);
  /// Whether a surface may lie in a step that has failed: any, or one that would cut it.
  bool nears_surface(Segment& segment, const Trajectory& trajectory, bool cutting);
  /// The length of the longest step that the next knots allow; see Surface::aim.
  double reach(const Trajectory& trajectory);

 private:
  /// A level that bounds a surface's mode, and the side of it on which the orbit is.
  struct Bound {
    std::size_t surface;
    double level, side;

    double distance(const View& view) const { return side * (view[surface].value - level); }
  };
  struct Findings {
    std::vector<double> met;
    std::vector<Bound> outside;
    std::vector<std::size_t> leaving;
    bool dips = false, jumps = false;
  };

  std::vector<Bound> bounds(std::span<const double> modes, const View& end) const;
  View view_at(double place, const Phase& phase);
  Findings examine(double start, const View& a, double end, const View& b) const;
  void arrive(double place, View& view, const std::vector<double>& met);
  int stop_that_holds(const Phase& phase, bool as_written, bool by_modes);
  bool is_faint(double place, const View& view, std::span<const double> met) const;

  const Model& model_;
  const std::vector<Surface>& surfaces_;
  Symbols& symbols_;
  Measures& measures_;
  Lookout lookout_;
  Switchboard switchboard_;
  Evaluator written_stops_, stops_of_modes_;
  std::vector<std::size_t> measures_read_;

  // Of the present step.
  Segment* segment_ = nullptr;
  const Trajectory* before_ = nullptr;
  Trajectory* after_ = nullptr;
  const Step* step_ = nullptr;
  Happenings happenings_;
  Segment part_;
  Trajectory trial_;
};

}  // namespace twinleap::reference
