// Everything that the kernels read of the generated `struct Job`, grouped by who reads it.
// host/codegen writes these members. Compiling a job checks them against the concepts here.
#pragma once

#include "kernels/real/real.hpp"

namespace twinleap::kernels {

enum class Coupling { none, project, swap, symmetric, tao };

/// What kind of surface a number stands for. host/model/watch.hpp describes the fields.
struct SurfaceKind {
  bool is_floor, cuts, resets, of_time, smooth, slides, only_observed;
  int group, holds_side;
  int ignored_sense;  ///< 1 or -1 when no one cares where the value rises, or falls, through 0.
  int knots, aim;
};

enum class FeatureKind { phase, ramp, divisor };

template <class Type, class Value>
concept Constant = SameAs<Type, const Value&>;

/// A "formula" below is a type with `value(trajectory, moment)`. A "block" gives many numbers at once, by
/// `values(trajectory, moment, arguments, results)`.
// clang-format off

/// Read by everyone. A point holds the moving variables of the state, coordinates first, and then each
/// tangent vector in the same way.
template <class Job>
concept DescribesPoint = requires {
  typename Job::Scalar;                       // The job's precision.
  { Job::state_size } -> Constant<int>;
  { Job::all_tangents } -> Constant<int>;     // How many vectors a member has,
  { Job::threads_of_member } -> Constant<int>;  // over how many threads; see thread_group.hpp.
  { Job::tangents } -> Constant<int>;         // How many of them are in one thread's point.
  { Job::tangent_size } -> Constant<int>;     // The variables, then the parameters of the sensitivities.
  { Job::first_of_jacobian } -> Constant<int>;  // The vectors before it serve the chaos indicators,
  { Job::first_sensitivity } -> Constant<int>;  // and each from here on a sensitivity.
  { Job::state_coordinates } -> Constant<int>;
  { Job::tangent_coordinates } -> Constant<int>;
  { Job::integrals } -> Constant<int>;        // Of means; during a step they follow the point.
  { Job::moves(0) } -> SameAs<bool>;          // Whether a place's rate is other than 0.
  { Job::constants } -> Constant<int>;        // Numbers that depend on the member alone.
};

/// Read by member.hpp, to start, store and finish a member. It also calls `set_up(inputs, setup)`, and
/// `start_vector(k, i, setup.components)` for the tangent vectors.
template <class Job>
concept DescribesMember = requires {
  { Job::inputs } -> Constant<int>;           // Sweep axes and a table's columns.
  { Job::variables } -> Constant<int>;        // The system's, with the conserved ones.
  { Job::place_of(0) } -> SameAs<int>;        // A variable's place in the point; -1 when it is conserved.
  { Job::own_components } -> Constant<int>;   // Of tangent vectors whose start depends on the member.
  { Job::has_chosen_tangent } -> Constant<bool>;
  { Job::slots } -> Constant<int>;            // The room for one thread's trajectory in Batch::state.
};

/// Read by trajectory.hpp and control.hpp, to tell the time and to choose steps.
template <class Job>
concept DescribesControl = requires {
  typename Job::From;                         // Formulas of the member, from here
  typename Job::Span;                         // (signed),
  typename Job::Direction;                    // (1 or -1),
  typename Job::Transient;
  typename Job::Step;                         // (signed; 0 by tolerance),
  typename Job::MaxStep;
  typename Job::LastStepHigh;                 // (the last fixed step's number, in two parts)
  typename Job::LastStepLow;                  // to here.
  typename Job::Transform;                    // The formula dt/ds.
  { Job::starts_at_zero } -> Constant<bool>;
  { Job::adaptive } -> Constant<bool>;        // Steps by tolerance.
  { Job::transformed } -> Constant<bool>;
  { Job::elapsed_variable } -> Constant<int>; // Its place, under a transformation.
  { Job::limits_length } -> Constant<bool>;   // By MaxStep.
  { Job::limits_steps } -> Constant<bool>;
  { Job::max_steps } -> Constant<double>;
  typename Job::Unit;                         // Formulas, at a fixed step: below this a variable is small;
  typename Job::RoughnessUnit;                // the same, or H's when that is watched;
  typename Job::SmoothSquare;                 // and the squared error below which a step is surely smooth.
  { Job::divergence_limit } -> Constant<double>;
  { Job::watches_energy } -> Constant<bool>;  // For a stepper with no error estimate. It brings the formulas
                                              // Energy (H), Power (dH/dt) and EnergyOfMotion (p dH/dp).
};

/// Read by accuracy.hpp and rounding.hpp, by tolerance. With `adapts_floors`, the latter also calls
/// `rounding_of_rates(member, z, t, doubts, bounds)`.
template <class Job>
concept DescribesAccuracy = requires {
  typename Job::LeastFloor;                   // A formula: the error allowed to a variable that is 0 so far.
  typename Job::Populations;                  // A List of Population.
  { Job::has_peak(0) } -> SameAs<bool>;       // Whether a place is in one of those.
  { Job::relative_tolerance } -> Constant<double>;
  { Job::absolute_tolerance } -> Constant<double>;
  { Job::tangent_tolerance } -> Constant<double>;
  { Job::tangent_noise } -> Constant<double>; // The share of that which is only rounding.
  { Job::scaled } -> Constant<bool>;          // The absolute part follows each variable's own size.
  { Job::adapts_floors } -> Constant<bool>;   // Each variable and integral has an absolute part of its own.
  { Job::underflow } -> Constant<int>;        // That status.
  { Job::reads_time } -> Constant<bool>;
};

/// Read by range.hpp. A job that has the status also gives `least_size`, of a variable; `is_sound(status)`,
/// which is false for failures; and `range_doubts(member, z, t, doubts)`.
template <class Job>
concept DescribesRange = requires {
  { Job::out_of_range } -> Constant<int>;     // That status, or `running`.
};

/// Read by every stepper, which also calls `rates<MovesQ, MovesP>(trajectory, z, t, sinusoids, rate)`.
/// For steppers/differentiated.hpp that has a further argument, for the rates' derivatives along the orbit.
template <class Job>
concept DescribesStep = requires {
  typename Job::Stepper;                      // From steppers/.
  { Job::order } -> Constant<int>;
  { Job::evaluations } -> Constant<int>;      // In one step, or one round of its iteration.
  { Job::compensated } -> Constant<bool>;
  { Job::shared_clock } -> Constant<bool>;    // All lanes are at one time.
  { Job::sinusoids } -> Constant<int>;        // Of the time; `begin_sinusoids` starts them.
};

/// Read by steppers/extended_space.hpp and its operators. It also calls `compose(copies)`.
template <class Job>
concept DescribesExtendedSpace = requires {
  typename Job::Omega;                        // A formula, for Tao's coupling.
  { Job::copies } -> Constant<int>;
  { Job::coupling } -> Constant<Coupling>;
  { Job::projection_q } -> Constant<double>;
  { Job::projection_p } -> Constant<double>;
  { Job::is_coordinate(0) } -> SameAs<bool>;  // Of a place.
  { Job::degrees_of_freedom } -> Constant<int>;
  { Job::has_one_step } -> Constant<bool>;    // Every step of every member has one length.
};

/// Read by steppers/tableau.hpp. A Nystroem pair also calls `velocities(trajectory, z, rate)`.
template <class Job>
concept DescribesTableau = requires {
  { Job::stages } -> Constant<int>;
  { Job::node(0) } -> SameAs<typename Job::Scalar>;       // Of a stage.
  { Job::weight(0, 0) } -> SameAs<typename Job::Scalar>;  // Of a row and a stage.
  { Job::columns(0) } -> SameAs<Uint32>;      // A bit for each weight of a row that is not 0.
  { Job::unrolls_stages } -> Constant<bool>;
  { Job::unrolls_sums } -> Constant<bool>;
};

/// Read by stiffness.hpp. A job that watches for stiffness also gives `slow_bend`, `stiff_order` and
/// `linearised(member, z, t, direction, rates, their changes along it)`.
template <class Job>
concept DescribesStiffness = requires {
  { Job::watches_stiffness } -> Constant<bool>;
  { Job::has_rosenbrock } -> Constant<bool>;  // With both, this is the job's second kernel.
  { Job::stored_constants } -> Constant<int>; // The first ones. The others only the second kernel has.
};

/// Read by steppers/rosenbrock.hpp, of a type that derives from the job. Row `stages + s` of its tableau
/// weights what stage s carries over. It also calls `stage_rates(trajectory, z, t, rates)`; `drift`, for their
/// derivatives by the time; and `response`, for their changes along a direction of the state.
template <class System>
concept DescribesLinearisation = DescribesTableau<System> && requires {
  typename System::StatePattern;              // Of the Jacobian; see steppers/sparse_lu.hpp.
  typename System::TangentPattern;
  typename System::PairPattern;               // Its eigenvalues are the sums of two of the state's.
  { System::gamma } -> Constant<double>;
  { System::first_chained } -> Constant<int>; // From this stage on, each starts where the last one ended.
  { System::drifts } -> Constant<bool>;
  { System::drift_weight(0) } -> SameAs<typename System::Scalar>;
};

/// Read by measures/, tangents.hpp and jacobian.hpp. A job with tangent vectors also gives
/// `component_of(variable)`, its place in such a vector.
template <class Job>
concept DescribesMeasures = requires {
  typename Job::Measures;                     // A List.
  { Job::measure_columns } -> Constant<int>;
  { Job::kept_rows } -> Constant<int>;        // Of Moment::kept,
  { Job::notes } -> Constant<int>;            // and the length of Moment::notes.
  { Job::has_transient } -> Constant<bool>;
  { Job::unbent_vectors } -> Constant<int>;   // How many tangent vectors an alignment index reads.
  { Job::counts_evaluations } -> Constant<bool>;
  { Job::measures_roughness } -> Constant<bool>;
};

/// Read by events/.
template <class Job>
concept DescribesEvents = requires {
  { Job::surfaces } -> Constant<int>;
  { Job::surface(0) } -> SameAs<SurfaceKind>;
  { Job::features } -> Constant<int>;
  { Job::features_of_rates } -> Constant<int>;  // The first ones.
  { Job::feature(0) } -> SameAs<FeatureKind>;
  typename Job::Readings;                     // Blocks: the value and the slope of each surface and feature;
  typename Job::SurfaceRounding;              // each surface's rounding, in halves of an epsilon;
  typename Job::Delays;                       // each surface's delay, for a tangent vector;
  typename Job::Field;                        // and the rates by the time, ordered like that vector.
  typename Job::Timers;                       // Lists, from timers.hpp and recording.hpp;
  typename Job::Listeners;                    // of sections and turning points;
  typename Job::Events;                       // of the job's `events`;
  typename Job::Stops;                        // and of its stops.
  { Job::reads_data } -> Constant<bool>;      // Its formulas read Batch::data.
  { Job::aims_at_knots } -> Constant<bool>;   // Some surface has an aim.
  { Job::cuts_steps } -> Constant<bool>;      // A step can end at a surface, and the trajectory go on.
  { Job::surfaces_interact } -> Constant<bool>;  // What happens at one can change the readings of another.
  { Job::chattering } -> Constant<int>;       // That status.
  { Job::schedules } -> Constant<int>;
  { Job::recordings } -> Constant<int>;
};
// clang-format on

template <class Job>
concept DescribesJob = DescribesPoint<Job> && DescribesMember<Job> && DescribesControl<Job> &&
    DescribesAccuracy<Job> && DescribesRange<Job> && DescribesStep<Job> && DescribesStiffness<Job> &&
    DescribesMeasures<Job> && DescribesEvents<Job>;

}  // namespace twinleap::kernels
