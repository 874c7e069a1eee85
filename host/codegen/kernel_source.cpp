#include "codegen/kernel_source.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <cmath>
#include <limits>

#include "codegen/observers.hpp"
#include "codegen/stages.hpp"
#include "codegen/timing.hpp"
#include "formula/derivative.hpp"

namespace twinleap {
namespace {

/// Past these, unrolling and inlining cost much compile time and gain little.
constexpr std::size_t largest_unrolled_point = 48;
constexpr double most_inlined_instructions = 1500;

/// Writes `struct Job`, which is all that the templates of kernels/ know of a job.
class JobWriter {
 public:
  JobWriter(const Model& model, Device device)
      : model_(model),
        device_(device),
        layout_(model),
        declarations_(model, layout_),
        timing_(model, declarations_.setup()),
        sinusoids_(model.graph[model.time].symbol),
        stages_(model),
        rates_(declarations_.rates(stages_.are_even() ? &sinusoids_ : nullptr)),
        observers_(model, declarations_),
        only_step_(find_only_step()),
        step_(stages_.compose(only_step_.value_or(0))) {}

  KernelSource write() && {
    describe_point();
    describe_method();
    describe_control();
    describe_energy();
    describe_observers();
    describe_rates();
    describe_start();  // last, when every constant is known
    KernelSource source;
    source.state_slots = state_slots();
    constant("int", "slots", source.state_slots);
    source.text = text();
    source.real_bytes = is_float() ? sizeof(float) : sizeof(double);
    source.events = observers_.events.size();
    source.field_cost = rates_.cost + static_cast<double>(layout_.entries.size());
    const int rounds = model_.method.coupling == Coupling::symmetric ? 5 : 1;
    source.step_cost = (rounds * step_.flows + 2) * source.field_cost + 30;
    for (const Recording& recording : model_.recordings) {
      source.record_width = std::max(source.record_width, 3 + recording.columns.size());
      if (!recording.schedule.listed.empty()) source.listed_times = recording.schedule.listed;
    }
    return source;
  }

 private:
  template <class Value>
  void constant(std::string_view type, std::string_view name, const Value& value) {
    members_ += fmt::format("  static constexpr {} {} = {};\n", type, name, value);
  }
  void real(std::string_view name, double value) {
    const double largest =
        is_float() ? std::numeric_limits<float>::max() : std::numeric_limits<double>::max();
    constant("double", name, literal(std::min(value, largest)));
  }
  void alias(std::string_view name, const std::string& type) {
    members_ += fmt::format("  using {} = {};\n", name, type);
  }
  void alias(std::string_view name, Expr in_setup) { alias(name, declarations_.plain_formula(in_setup)); }
  void list(std::string_view name, const std::vector<std::string>& types) {
    alias(name, fmt::format("List<{}>", fmt::join(types, ", ")));
  }
  void function_of_index(std::string_view type, std::string_view name, const std::string& body) {
    members_ += fmt::format("  static TWINLEAP_INLINE constexpr {} {}(int i) {{ {} }}\n", type, name, body);
  }

  /// Events try shorter steps, so a job with any has no such step.
  std::optional<double> find_only_step() {
    if (!model_.step || !observers_.events.empty()) return std::nullopt;
    const auto step = declarations_.setup().constant_value(timing_.step);
    constexpr double largest = 1e30;  // the table is a constant expression, which must not overflow in float
    return step && std::abs(*step) < largest ? step : std::nullopt;
  }
  bool is_float() const { return model_.precision == Precision::float32; }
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
    alias("Scalar", "Precision");
    constant("int", "state_size", layout_.state_size);
    constant("int", "state_coordinates", layout_.state_coordinates);
    constant("int", "tangents", model_.flow.tangents.size());
    constant("int", "tangent_size", layout_.tangent_size);
    constant("int", "integrals", observers_.integrands.size());
    constant("int", "variables", model_.variables.size());
    constant("int", "degrees_of_freedom", model_.variables.size() / 2);
    const auto elapsed = model_.flow.elapsed;
    constant("int", "elapsed_variable", elapsed ? layout_.place_of(model_.flow.state[*elapsed].symbol) : 0);
    function_of_index(
        "bool", "is_coordinate",
        fmt::format("return i < state_size ? i < state_coordinates : i >= {} || (i - state_size) % {} < {};",
                    layout_.entries.size(), std::max<std::size_t>(layout_.tangent_size, 1),
                    layout_.tangent_coordinates));
    std::string still, places;
    for (std::size_t i = 0; i < layout_.entries.size(); ++i) {
      if (model_.graph.is_zero(layout_.entries[i].component->rate)) still += fmt::format("case {}: ", i);
    }
    function_of_index(
        "bool", "moves",
        still.empty() ? "return true;" : "switch (i) { " + still + "return false; } return true;");
    for (std::size_t v = 0; v < model_.variables.size(); ++v) {
      places += fmt::format("case {}: return {}; ", v, layout_.place_of(model_.variables[v].symbol));
    }
    function_of_index("int", "place_of", "switch (i) { " + places + "} return -1;");
  }

  void describe_method() {
    const Method& method = model_.method;
    constexpr std::array couplings{"none", "project", "swap", "symmetric", "tao"};
    const Coupling coupling = method.copies == 1 ? Coupling::project : method.coupling;
    constant("Coupling", "coupling", fmt::format("Coupling::{}", couplings.at(static_cast<int>(coupling))));
    constant("int", "copies", method.copies);
    constant("int", "order", method.scheme.order);
    constant("int", "evaluations", step_.evaluations);
    alias("Stepper", fmt::format("{}<Job>", step_.stepper.type));
    constant("bool", "compensated", method.compensated);
    real("projection_q", coupling == Coupling::symmetric ? 0.5 : method.projection.q);
    real("projection_p", coupling == Coupling::symmetric ? 0.5 : method.projection.p);
    alias("Omega", method.omega);
    members_ += fmt::format(
        "  template <class Space>\n  static TWINLEAP_INLINE void compose(Space& x) {{\n{}  }}\n", step_.body);
  }

  void describe_control() {
    Graph& setup = declarations_.setup();
    const Tolerance tolerance = model_.tolerance.value_or(Tolerance{});
    const double tiny = is_float() ? 1e-30 : 1e-300;
    constant("bool", "adaptive", model_.tolerance.has_value());
    constant("bool", "transformed", model_.flow.elapsed.has_value());
    constant("bool", "starts_at_zero", setup.is_zero(model_.from));
    constant("bool", "limits_length", model_.max_step.has_value());
    constant("bool", "limits_steps", std::isfinite(model_.max_steps));
    constant("bool", "has_one_step", only_step_.has_value());
    constant("bool", "shared_clock",
             device_ == Device::cpu && rates_.has_clock_function && only_step_ &&
                 setup.constant_value(model_.from));
    real("max_steps", model_.max_steps);
    real("relative_tolerance", tolerance.relative);
    real("absolute_tolerance", std::max(tolerance.absolute, tiny));
    real("tangent_tolerance", tolerance.of_tangents);
    real("tangent_noise", tolerance.tangent_noise);
    real("divergence_limit", model_.method.divergence_limit);
    alias("From", model_.from);
    alias("Span", timing_.span);
    alias("Direction", timing_.direction);
    alias("Transient", timing_.transient);
    alias("Step", timing_.step);
    alias("MaxStep", timing_.max_step);
    alias("LastStepHigh", timing_.last_step_high);
    alias("LastStepLow", timing_.last_step_low);
    const auto transform = model_.method.time_transform;
    alias("Transform",
          transform ? declarations_.formula(*transform) : declarations_.plain_formula(setup.constant(1)));
  }

  void describe_energy() {
    const bool watched = model_.hamiltonian && !model_.method.estimates_error();
    constant("bool", "watches_energy", watched);
    if (!watched) return;
    Graph& setup = declarations_.setup();
    const std::size_t half = model_.variables.size() / 2;
    Expr motion;
    for (std::size_t i = 0; i < half; ++i) {
      motion = setup.add(motion, setup.multiply(model_.variables[half + i].symbol, model_.variables[i].rate));
    }
    alias("Energy", declarations_.formula(*model_.hamiltonian));
    alias("Power", derivative(setup, *model_.hamiltonian, model_.time));
    alias("EnergyOfMotion", motion);
  }

  void describe_observers() {
    constant("bool", "has_transient", !model_.graph.is_zero(model_.transient));
    constant("bool", "counts_evaluations", measures(MeasureKind::evaluations));
    constant("bool", "measures_roughness", measures(MeasureKind::copy_distance));
    constant("bool", "records", !model_.recordings.empty());
    constant("int", "unbent_vectors", unbent_vectors());
    constant("int", "schedules", observers_.schedules.size());
    list("Measures", observers_.measures);
    list("Events", observers_.events);
    list("Stops", observers_.stops);
    list("Schedules", observers_.schedules);
  }

  void describe_rates() {
    constant("int", "sinusoids", sinusoids_.count());
    members_ += fmt::format(
        "  template <class X, class Real, class W>\n"
        "  static TWINLEAP_INLINE void begin_sinusoids(const X& x, Real t, Real h, W& sinusoids) {{\n{}  "
        "}}\n",
        sinusoids_.beginnings());
    members_ += fmt::format(
        "  template <bool MovesQ, bool MovesP, class X, class Real, class W>\n"
        "  static {} void rates(const X& x, const Real* z, const Real& t, const W& sinusoids,\n"
        "                       Real* __restrict rate) {{\n{}",
        rates_.cost * step_.flow_calls > most_inlined_instructions ? "TWINLEAP_OUTLINE" : "TWINLEAP_INLINE",
        rates_.text);
    for (std::size_t i = 0; i < layout_.entries.size(); ++i) {
      const bool is_coordinate = layout_.entries[i].component->side == Side::coordinate;
      members_ += fmt::format("    if constexpr ({}) rate[{}] = {};\n", is_coordinate ? "MovesQ" : "MovesP",
                              i, rates_.results[i]);
    }
    std::size_t place = layout_.entries.size();
    for (const Expr integrand : observers_.integrands) {
      const Statements code = declarations_.integrand(integrand);
      members_ += fmt::format("    if constexpr (MovesQ) {{\n{}    rate[{}] = {};\n    }}\n", code.text,
                              place++, code.results[0]);
    }
    members_ += "  }\n";
  }

  void describe_start() {
    std::vector<std::string> targets{"status", "from", "until"};
    std::vector<Expr> values{timing_.status, model_.from, model_.until};
    const auto fill = [&](std::string_view array, const auto& items, const auto& value) {
      for (std::size_t i = 0; i < items.size(); ++i) {
        targets.push_back(fmt::format("{}[{}]", array, i));
        values.push_back(value(items[i]));
      }
    };
    fill("constants", declarations_.constants(), [](Expr e) { return e; });
    fill("point", layout_.entries, [](const PointLayout::Entry& entry) { return entry.component->initial; });
    fill("variables", model_.variables, [](const Variable& variable) { return variable.initial; });
    const Statements code = declarations_.start(values);
    constant("int", "inputs", model_.ensemble.inputs.size());
    constant("int", "constants", declarations_.constants().size());
    members_ +=
        "  template <class Start, class Real = double>\n"
        "  static TWINLEAP_INLINE void set_up(const double* inputs, Start& start) {\n" +
        code.text;
    for (std::size_t i = 0; i < targets.size(); ++i) {
      members_ += fmt::format("    start.{} = {};\n", targets[i], code.results[i]);
    }
    members_ += "  }\n";
  }

  /// An upper bound on the fields of kernels::Trajectory, which the kernel's compilation checks.
  std::size_t state_slots() const {
    constexpr std::size_t bookkeeping = 14, search = 12, of_a_measure = 6, of_a_tangent = 3,
                          of_a_schedule = 3;
    const bool keeps_copies = model_.method.coupling != Coupling::project || model_.method.compensated;
    return bookkeeping + declarations_.constants().size() + layout_.entries.size() +
           (keeps_copies ? model_.method.copies * layout_.state_size : 0) +
           (observers_.events.empty() ? 0 : search) + of_a_measure * model_.measures.size() +
           of_a_tangent * model_.flow.tangents.size() + unbent_vectors() * unbent_vectors() +
           of_a_schedule * observers_.schedules.size();
  }

  std::string text() const {
    const bool on_cpu = device_ == Device::cpu;
    std::string includes = fmt::format("#include \"kernels/steppers/{}.hpp\"\n", step_.stepper.header);
    for (const std::string_view header : observers_.headers)
      includes += fmt::format("#include \"kernels/measures/{}.hpp\"\n", header);
    return fmt::format(
        "{}#include \"kernels/{}_entry.hpp\"\n{}\nnamespace twinleap::kernels {{\n\nusing Precision = "
        "{};\n{}{}\n"
        "struct Job {{\n{}}};\n\nTWINLEAP_ENTRY_POINTS({})\n\n}}\n",
        layout_.entries.size() > largest_unrolled_point ? "#define TWINLEAP_LARGE_STATE\n" : "",
        on_cpu ? "cpu" : "cuda", includes, is_float() ? "float" : "double", step_.table, declarations_.text(),
        members_, on_cpu ? "Job, TWINLEAP_VECTORS" : "Job");
  }

  const Model& model_;
  Device device_;
  PointLayout layout_;
  Declarations declarations_;
  MemberTiming timing_;
  SinusoidFinder sinusoids_;
  Stages stages_;
  Statements rates_;
  Observers observers_;
  std::optional<double> only_step_;
  ComposedStep step_;
  std::string members_;
};

}  // namespace

KernelSource generate_kernel(const Model& model, Device device) { return JobWriter(model, device).write(); }

}  // namespace twinleap
