#include "check/check.hpp"

#include <algorithm>
#include <cmath>

#include "check/comparison.hpp"
#include "formula/evaluator.hpp"
#include "text/format.hpp"

namespace twinleap {
namespace {

/// The part of the span in which the median member takes too few steps for chaos to matter.
double short_fraction(const Model& model, const check_detail::Members& members,
                      const std::vector<check_detail::Outcome>& outcomes) {
  constexpr double few_steps = 32, at_most = 0.25;
  Evaluator ends(model.graph, std::vector<Expr>{model.from, model.until});
  std::vector<double> symbols(model.graph.symbol_count()), fractions;
  for (std::size_t i = 0; i < members.size(); ++i) {
    for (const Input& input : model.ensemble.inputs)
      symbols[model.graph[input.symbol].symbol] = input.value(members[i]);
    const std::span<const double> times = ends(symbols);
    const double covered = (outcomes[i].cells[RowLayout::time] - times[0]) / (times[1] - times[0]);
    if (covered > 0) fractions.push_back(covered * std::min(at_most, few_steps / outcomes[i].steps));
  }
  if (fractions.empty()) return at_most;
  std::sort(fractions.begin(), fractions.end());
  return fractions[fractions.size() / 2];
}

Model shortened(Model model, double fraction) {
  Graph& graph = model.graph;
  const Expr factor = graph.constant(fraction);
  model.until = graph.add(model.from, graph.multiply(factor, graph.subtract(model.until, model.from)));
  model.transient = graph.multiply(factor, model.transient);
  return model;
}

std::string describe_difference(const CheckDifference& difference) {
  const std::string size = std::isfinite(difference.size) ? fmt::format("{:.1e} ", difference.size) : "";
  return fmt::format("{}in '{}' of member {} ({}; the reference has {})", size, difference.column,
                     difference.member, difference.got, difference.expected);
}

std::string describe_comparison(const CheckComparison& comparison) {
  std::string text = comparison.span_fraction == 1
                         ? "  whole span: "
                         : fmt::format("  first {:.2g} of the span: ", comparison.span_fraction);
  text += comparison.largest.size == 0
              ? "no difference\n"
              : "largest difference " + describe_difference(comparison.largest) + "\n";
  if (comparison.sensitive > 0)
    text += fmt::format(
        "    {} of {} members are sensitive: other rounding moves the reference's own results as much\n",
        comparison.sensitive, comparison.members);
  if (const std::optional<CheckDifference>& fault = comparison.fault) {
    text += "    unexplained difference " + describe_difference(*fault);
    text += std::isfinite(fault->size) ? fmt::format("; rounding explains {:.1e}\n", fault->allowed) : "\n";
  }
  return text;
}

std::string describe_rates(const CheckOfRates& rates) {
  if (rates.points == 0) return "";
  const std::string text = fmt::format("  optimised rates, at {} points of the orbits: ", rates.points);
  if (!rates.fault) return text + "about as accurate as the written ones\n";
  const RateFault& fault = *rates.fault;
  const std::string what =
      std::isfinite(fault.error)
          ? fmt::format("errs by {:.1e}, and the written one by {:.1e}", fault.error, fault.written_error)
          : "is not finite, and the written one is";
  return text +
         fmt::format("that of {} {} (member {}, at time {})\n", fault.rate, what, fault.member, fault.time);
}

}  // namespace

bool CheckReport::failed() const {
  return rates.fault ||
         std::any_of(comparisons.begin(), comparisons.end(),
                     [](const CheckComparison& comparison) { return comparison.fault.has_value(); });
}

std::optional<std::string> CheckReport::doubt() const {
  const CheckComparison& last = comparisons.back();
  if (last.moving == 0) return "no member of the sample took a step; run the job to see their statuses";
  if (rates.points == 0)
    return "the written rates leave the range of the job's numbers; use double precision, or other units";
  if (last.sensitive >= last.moving)
    return "every member is sensitive even over a short span, so a fault could hide; try shorter steps";
  return std::nullopt;
}

std::string CheckReport::text() const {
  const CheckComparison& last = comparisons.back();
  std::string text = fmt::format("{} against the reference back end, on {} member{}\n", engine, last.members,
                                 last.members == 1 ? "" : "s");
  for (const CheckComparison& comparison : comparisons) text += describe_comparison(comparison);
  text += describe_rates(rates);
  if (rates.fault)
    return text + "FAILED: the optimiser has spoilt a rate; use the reference back end for this job\n";
  if (failed()) return text + "FAILED: the back ends differ by more than rounding explains\n";
  if (const auto why = doubt()) return text + "INCONCLUSIVE: " + *why + "\n";
  return text + "passed: rounding explains every difference\n";
}

CheckReport check_engine(const Model& model, const EngineFactory& factory, const CheckOptions& options) {
  CheckReport report;
  const EngineFactory describing_factory = [&](const Model& m) {
    std::unique_ptr<Engine> engine = factory(m);
    report.engine = engine->description();
    return engine;
  };
  const check_detail::Members members = check_detail::spread_sample(model.ensemble.size, options.members);
  const std::vector<check_detail::Orbit> orbits = check_detail::reference_orbits(model, members, options);
  report.rates = check_detail::compare_rates(model, orbits, options);
  const check_detail::Comparison whole(model, describing_factory, orbits, options);
  report.comparisons.push_back(whole.summary());
  if (report.failed() || !whole.relied_on_response()) return report;

  const double fraction = short_fraction(model, members, whole.expected());
  report.comparisons.push_back(
      check_detail::Comparison(shortened(model, fraction), factory, orbits, options).summary());
  report.comparisons.back().span_fraction = fraction;
  return report;
}

}  // namespace twinleap
