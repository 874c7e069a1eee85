#include "codegen/kernel_source.hpp"

#include <algorithm>
#include <cmath>
#include <limits>

#include "codegen/job_members.hpp"
#include "codegen/observers.hpp"
#include "codegen/stages.hpp"
#include "codegen/timing.hpp"
#include "formula/derivative.hpp"
#include "model/stiffness.hpp"
#include "model/tangents.hpp"
#include "text/format.hpp"

namespace twinleap {
namespace {

/// Past these, unrolling and inlining cost much compile time and gain little.
constexpr std::size_t most_unrolled_surfaces = 8, most_unrolled_sums = 8;
constexpr double most_inlined_instructions = 1500, dearest_unrolled_stage = 400, instructions_of_a_pair = 14;

/// Writes `struct Job`, which is all that the templates of kernels/ know of a job.
class JobWriter {
 public:
  JobWriter(const Model& model, Device device, Edition edition)
      : model_(model),
        device_(device),
        is_second_(edition == Edition::second),
        layout_(model, device == Device::cuda),
        declarations_(model, layout_),
        timing_(model, declarations_.setup()),
        sinusoids_(model.graph[model.time].symbol),
        stages_(model),
        rates_(is_differentiated() ? declarations_.rates_and_accelerations()
                                   : declarations_.rates(stages_.are_even() ? &sinusoids_ : nullptr)),
        observers_(model, layout_, declarations_),
        only_step_(find_only_step()),
        step_(stages_.compose(only_step_.value_or(0))) {}

  KernelSource write() && {
    describe_point();
    describe_method();
    describe_control();
    describe_energy();
    describe_observers();
    describe_watch(model_, layout_, declarations_, job_);
    describe_accuracy(model_, layout_, observers_.integrands, declarations_, job_);
    describe_range(model_, layout_, declarations_, job_, timing_.status);
    describe_rates();
    describe_stiffness(model_, layout_, declarations_, job_);
    KernelSource source;
    describe_rosenbrock(source);
    // Last, when every constant is known.
    tables_ += describe_start(model_, layout_, timing_.status, declarations_, job_);
    job_.constant("int", "slots", state_slots());
    source.threads_of_member = layout_.threads;
    source.state_slots = state_slots() * layout_.threads;
    source.text = text();
    source.real_bytes = number_type(model_.precision).bytes;
    source.events = model_.flow.watch.surfaces.size() + observers_.timers.size();
    source.field_cost =
        (rates_.cost + static_cast<double>(layout_.entries.size())) * instructions_an_operation();
    source.places = layout_.entries.size() + sinusoids_.count();
    source.field_values += rates_.definitions.size();
    source.keeps_stages = model_.method.scheme.tableau != nullptr || is_second_;
    const int rounds = model_.method.coupling == Coupling::symmetric ? 5 : 1;
    source.step_cost += (rounds * step_.flows + 2) * source.field_cost + 30;
    for (const Recording& recording : model_.recordings) {
      source.record_width = std::max(source.record_width, 3 + recording.columns.size());
      if (!recording.schedule.listed.empty()) source.listed_times = recording.schedule.listed;
    }
    return source;
  }

 private:
  std::size_t watched() const {
    return model_.flow.watch.surfaces.size() + model_.flow.watch.features.size() + observers_.timers.size();
  }
  /// Events try shorter steps, so a job with any has no such step. Pairs cannot be multiplied in a table.
  std::optional<double> find_only_step() {
    if (!model_.step || watched() > 0 || in_pairs()) return std::nullopt;
    const auto step = declarations_.setup().constant_value(timing_.step);
    constexpr double largest = 1e30;  // the table is a constant expression, which must not overflow in float
    return step && std::abs(*step) < largest ? step : std::nullopt;
  }
  bool is_differentiated() const { return model_.method.scheme.family == Family::differentiated; }
  bool is_rosenbrock() const { return model_.method.scheme.family == Family::rosenbrock; }
  bool in_pairs() const { return model_.precision == Precision::float_float; }
  double instructions_an_operation() const { return in_pairs() ? instructions_of_a_pair : 1; }
  bool measures(MeasureKind kind) const {
    return std::any_of(model_.measures.begin(), model_.measures.end(),
                       [&](const Measure& measure) { return measure.kind == kind; });
  }
  std::size_t unbent_vectors() const {
    std::size_t count = 0;
    for (const Measure& m : model_.measures) {
      if (m.kind->compares_tangents) count = std::max(count, tangents_needed(model_, m));
    }
    return count;
  }

  void describe_point() {
    job_.alias("Scalar", "Precision");
    job_.constant("int", "state_size", layout_.state_size);
    job_.constant("int", "state_coordinates", layout_.state_coordinates);
    job_.constant("int", "tangent_coordinates", layout_.tangent_coordinates);
    job_.constant("int", "all_tangents", model_.flow.tangents.size());
    job_.constant("int", "first_of_jacobian", model_.flow.first_of_jacobian);
    job_.constant("int", "first_sensitivity", model_.flow.first_sensitivity);
    job_.constant("int", "threads_of_member", layout_.threads);
    job_.constant("int", "tangents", layout_.tangents);
    job_.constant("int", "tangent_size", layout_.tangent_size);
    job_.constant("int", "integrals", observers_.integrands.size());
    job_.constant("int", "variables", model_.variables.size());
    job_.constant("int", "degrees_of_freedom", model_.variables.size() / 2);
    const auto elapsed = model_.flow.elapsed;
    job_.constant("int", "elapsed_variable",
                  elapsed ? layout_.place_of(model_.flow.state[*elapsed].symbol) : 0);
    job_.function_of_index(
        "bool", "is_coordinate",
        fmt::format("return i < state_size ? i < state_coordinates : i >= {} || (i - state_size) % {} < {};",
                    layout_.entries.size(), std::max<std::size_t>(layout_.tangent_size, 1),
                    layout_.tangent_coordinates));
    std::string still, places;
    for (std::size_t i = 0; i < layout_.entries.size(); ++i) {
      if (model_.graph.is_zero(layout_.entries[i].component->rate)) still += fmt::format("case {}: ", i);
    }
    job_.function_of_index(
        "bool", "moves",
        still.empty() ? "return true;" : "switch (i) { " + still + "return false; } return true;");
    for (const Variable& variable : model_.variables)
      places += fmt::format("{}, ", layout_.place_of(variable.symbol));
    tables_ += fmt::format("TWINLEAP_LONG_TABLE int places_of_variables[] = {{{}}};\n", places);
    job_.text += "  static TWINLEAP_INLINE int place_of(int i) { return places_of_variables[i]; }\n";
  }

  void describe_method() {
    const Method& method = model_.method;
    job_.constant("int", "order", method.scheme.order);
    job_.constant("int", "evaluations", step_.evaluations);
    const std::string stepper =
        fmt::format("{}<Job{}>", step_.stepper.type, is_rosenbrock() ? ", Linearisation" : "");
    job_.alias("Stepper",
               is_second_ ? fmt::format("ExplicitOrRosenbrock<Job, {}, Linearisation>", stepper) : stepper);
    job_.constant("bool", "compensated", method.compensated);
    if (method.scheme.is_extended()) describe_extended_space();
    if (method.scheme.tableau != nullptr && !is_rosenbrock()) describe_pair();
  }

  /// The constants that only a second kernel needs come last, and are not stored.
  void describe_rosenbrock(KernelSource& source) {
    stored_constants_ = declarations_.constants().size();
    if (is_second_ || is_rosenbrock())
      linearisation_ =
          describe_linearisation(model_, layout_, observers_.integrands, declarations_, device_, source);
    if (!is_second_) stored_constants_ = declarations_.constants().size();
    source.step_cost *= instructions_an_operation();
    job_.constant("bool", "has_rosenbrock", !linearisation_.empty());
    job_.constant("int", "stored_constants", stored_constants_);
  }

  /// Unrolled stages stay in a GPU's registers. The CPU reads them from its cache as quickly.
  void describe_pair() {
    tables_ += describe_tableau(model_, job_);
    const bool on_cpu = device_ == Device::cpu;
    const std::size_t size = layout_.entries.size();
    job_.constant("bool", "unrolls_stages",
                  !on_cpu && !layout_.is_large() &&
                      rates_.cost * instructions_an_operation() <= dearest_unrolled_stage);
    job_.constant("bool", "unrolls_sums", on_cpu ? size <= most_unrolled_sums : !layout_.is_large());
    if (model_.method.scheme.family != Family::nystroem) return;
    std::vector<Target> targets = elements_of("rate", size);
    for (std::size_t i = 0; i < size; ++i) {
      if (layout_.entries[i].component->side == Side::momentum) targets[i] = {};
    }
    job_.text += fmt::format(
        "  template <class X, class Real>\n"
        "  static {} void velocities(const X& x, const Real* z, Real* __restrict rate) {{\n{}  }}\n",
        layout_.is_large() ? "TWINLEAP_OUTLINE" : "TWINLEAP_INLINE",
        declarations_.assign(declarations_.velocities(), targets));
  }

  void describe_extended_space() {
    const Method& method = model_.method;
    constexpr std::array couplings{"none", "project", "swap", "symmetric", "tao"};
    const Coupling coupling = method.copies == 1 ? Coupling::project : method.coupling;
    job_.constant("Coupling", "coupling",
                  fmt::format("Coupling::{}", couplings.at(static_cast<int>(coupling))));
    job_.constant("int", "copies", method.copies);
    job_.real("projection_q", coupling == Coupling::symmetric ? 0.5 : method.projection.q);
    job_.real("projection_p", coupling == Coupling::symmetric ? 0.5 : method.projection.p);
    job_.alias("Omega", method.omega);
    job_.text += fmt::format(
        "  template <class Space>\n  static TWINLEAP_INLINE void compose(Space& x) {{\n{}  }}\n", step_.body);
  }

  void describe_control() {
    Graph& setup = declarations_.setup();
    job_.constant("bool", "adaptive", model_.tolerance.has_value());
    job_.constant("bool", "transformed", model_.flow.elapsed.has_value());
    job_.constant("bool", "starts_at_zero", setup.is_zero(model_.from));
    job_.constant("bool", "limits_length", model_.max_step.has_value());
    job_.constant("bool", "limits_steps", std::isfinite(model_.max_steps));
    job_.constant("bool", "has_one_step", only_step_.has_value());
    job_.constant("bool", "shared_clock",
                  device_ == Device::cpu && rates_.has_clock_function && only_step_ &&
                      setup.constant_value(model_.from));
    job_.real("max_steps", model_.max_steps);
    job_.real("divergence_limit", model_.method.divergence_limit);
    const Scales::Unit unit = model_.flow.hamiltonian && !model_.method.estimates_error()
                                  ? model_.flow.scales.energy
                                  : model_.flow.scales.state;
    job_.alias("Unit", model_.flow.scales.state.now);
    job_.alias("RoughnessUnit", unit.now);
    constexpr double smooth = 1e-5;  // A roughness below this is not worked out.
    const Expr bound =
        setup.multiply(setup.constant(std::min(smooth, model_.method.divergence_limit)), unit.first);
    job_.alias("SmoothSquare", setup.multiply(bound, bound));
    job_.alias("From", model_.from);
    job_.alias("Span", timing_.span);
    job_.alias("Direction", timing_.direction);
    job_.alias("Transient", timing_.transient);
    job_.alias("Step", timing_.step);
    job_.alias("MaxStep", timing_.max_step);
    job_.alias("LastStepHigh", timing_.last_step_high);
    job_.alias("LastStepLow", timing_.last_step_low);
    const auto transform = model_.flow.pace;
    job_.alias("Transform", transform ? declarations_.formula(*transform)
                                      : declarations_.plain_formula(setup.constant(1)));
  }

  void describe_energy() {
    const bool watched = model_.flow.hamiltonian && !model_.method.estimates_error();
    job_.constant("bool", "watches_energy", watched);
    if (!watched) return;
    Graph& setup = declarations_.setup();
    const std::size_t half = model_.variables.size() / 2;
    Expr motion;
    for (std::size_t i = 0; i < half; ++i) {
      motion = setup.add(motion, setup.multiply(model_.variables[half + i].symbol, model_.flow.rates[i]));
    }
    job_.alias("Energy", declarations_.formula(*model_.flow.hamiltonian));
    job_.alias("Power", derivative(setup, *model_.flow.hamiltonian, model_.time));
    job_.alias("EnergyOfMotion", motion);
  }

  void describe_observers() {
    job_.constant("bool", "has_transient", !model_.graph.is_zero(model_.transient));
    job_.constant("bool", "counts_evaluations", measures(MeasureKind::evaluations));
    job_.constant("bool", "measures_roughness", measures(MeasureKind::copy_distance));
    job_.constant("int", "recordings", model_.recordings.size());
    job_.constant("int", "unbent_vectors", unbent_vectors());
    job_.constant("int", "schedules", observers_.schedules);
    job_.constant("int", "measure_columns", model_.measures.size());
    job_.constant("int", "kept_rows", observers_.kept_rows);
    job_.constant("int", "notes", observers_.notes);
    job_.constant("int", "shared", observers_.shared);
    job_.list("SharedBlocks", observers_.shared_blocks);
    job_.list("Measures", observers_.measures);
    job_.list("Timers", observers_.timers);
    job_.list("Listeners", observers_.listeners);
    job_.list("Events", observers_.events);
    job_.list("Stops", observers_.stops);
  }

  void describe_rates() {
    job_.constant("int", "sinusoids", sinusoids_.count());
    job_.text += fmt::format(
        "  template <class X, class Real, class W>\n"
        "  static TWINLEAP_INLINE void begin_sinusoids(const X& x, Real t, Real h, W& sinusoids) {{\n{}  "
        "}}\n",
        sinusoids_.beginnings());
    std::vector<Target> targets;
    for (std::size_t i = 0; i < layout_.entries.size(); ++i) {
      const char* condition = layout_.entries[i].component->side == Side::coordinate ? "MovesQ" : "MovesP";
      targets.push_back({fmt::format("rate[{}]", i), condition});
      if (is_differentiated()) targets.push_back({fmt::format("acceleration[{}]", i), condition});
    }
    job_.text += fmt::format(
        "  template <bool MovesQ, bool MovesP, class X, class Real, class W>\n"
        "  static {} void rates(const X& x, const Real* z, const Real& t, const W& sinusoids,\n"
        "                       Real* __restrict rate{}) {{\n{}",
        rates_.cost * step_.flow_calls > most_inlined_instructions ? "TWINLEAP_OUTLINE" : "TWINLEAP_INLINE",
        is_differentiated() ? ", Real* __restrict acceleration" : "", declarations_.assign(rates_, targets));
    std::size_t place = layout_.entries.size();
    for (const Expr integrand : observers_.integrands) {
      const std::array target{Target{fmt::format("rate[{}]", place++)}};
      job_.text += fmt::format("    if constexpr (MovesQ) {{\n{}    }}\n",
                               declarations_.assign(declarations_.integrand(integrand), target));
    }
    job_.text += "  }\n";
  }

  /// An upper bound on the fields of kernels::Trajectory, which the kernel's compilation checks.
  std::size_t state_slots() const {
    constexpr std::size_t bookkeeping = 20, scan = 9, of_a_measure = 6, of_a_tangent = 3, of_a_schedule = 3;
    const bool keeps_copies = model_.method.coupling != Coupling::project || model_.method.compensated;
    const std::size_t pairs =
        watched() + model_.flow.watch.surfaces.size() + model_.events.size() + (model_.data.empty() ? 0 : 1) +
        (has_floors(model_) ? 2 * layout_.state_size + observers_.integrands.size() : 0);
    const std::size_t columns = jacobian_size(model_);
    const std::size_t of_jacobian = columns == 0 ? 0 : (columns / layout_.threads + 2) * (columns + 2);
    return bookkeeping + (watches_stiffness(model_) ? 3 : 0) + stored_constants_ + layout_.entries.size() +
           (keeps_copies ? model_.method.copies * layout_.state_size : 0) + (watched() > 0 ? scan : 0) +
           2 * pairs + of_a_measure * observers_.kept_rows + observers_.notes +
           of_a_tangent * layout_.tangents + of_jacobian + unbent_vectors() * unbent_vectors() +
           of_a_schedule * observers_.schedules;
  }

  std::string text() const {
    const bool on_cpu = device_ == Device::cpu;
    // In instructions, of a loop over the point that does one operation a place.
    const double loop_length = static_cast<double>(layout_.entries.size()) * instructions_an_operation();
    std::string definitions =
        layout_.is_large() ? fmt::format("#define TWINLEAP_LARGE_STATE {:.0f}\n", loop_length) : "";
    if (watched() > most_unrolled_surfaces) definitions += "#define TWINLEAP_MANY_SURFACES\n";
    std::string includes = fmt::format("#include \"kernels/steppers/{}.hpp\"\n", step_.stepper.header);
    if (is_second_) includes += "#include \"kernels/steppers/rosenbrock.hpp\"\n";
    if (in_pairs()) includes += "#include \"kernels/real/pair_functions.hpp\"\n";
    for (const std::string_view header : observers_.headers)
      includes += fmt::format("#include \"kernels/measures/{}.hpp\"\n", header);
    return fmt::format(
        "{}#include \"kernels/{}_entry.hpp\"\n{}\nnamespace twinleap::kernels {{\n\nusing Precision = "
        "{};\n{}{}\n"
        "{}struct Job {{\n{}}};\n{}\nTWINLEAP_{}({})\n\n}}\n",
        definitions, on_cpu ? "cpu" : "cuda", includes, number_type(model_.precision).kernel_type, tables_,
        declarations_.text(), linearisation_.empty() ? "" : "struct Linearisation;\n", job_.text,
        linearisation_, is_second_ ? "ADVANCE" : "ENTRY_POINTS", on_cpu ? "Job, TWINLEAP_VECTORS" : "Job");
  }

  const Model& model_;
  Device device_;
  bool is_second_;
  PointLayout layout_;
  Declarations declarations_;
  MemberTiming timing_;
  SinusoidFinder sinusoids_;
  Stages stages_;
  Statements rates_;
  Observers observers_;
  std::optional<double> only_step_;
  ComposedStep step_;
  std::string tables_ = step_.table;
  std::string linearisation_;
  std::size_t stored_constants_ = 0;
  JobMembers job_{model_, declarations_};
};

}  // namespace

KernelSource generate_kernel(const Model& model, Device device, Edition edition) {
  return JobWriter(model, device, edition).write();
}

}  // namespace twinleap
