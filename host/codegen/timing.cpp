#include "codegen/timing.hpp"

#include <algorithm>
#include <limits>

namespace twinleap {

MemberTiming::MemberTiming(const Model& model, Graph& graph) {
  const auto number = [&](double value) { return graph.constant(value); };
  const auto below = [&](Expr e, double limit) { return graph.apply(Op::less, e, number(limit)); };
  const auto magnitude = [&](Expr e) { return graph.apply(Op::abs, e); };
  const auto is_finite = [&](Expr e) { return below(magnitude(e), std::numeric_limits<double>::infinity()); };
  // A later call takes precedence.
  const auto require = [&](Expr holds, int otherwise) {
    status = graph.apply(Op::select, holds, status, number(otherwise));
  };
  const auto require_usable = [&](Expr length) {
    constexpr double most_steps = 0x1p48;
    const Expr few = model.flow.elapsed ? below(graph.negate(magnitude(length)), 0)
                                        : below(magnitude(graph.divide(span, length)), most_steps);
    const Expr usable = graph.apply(Op::min, is_finite(length), few);
    require(graph.apply(Op::select, span, usable, number(1)), kernels::bad_step);
  };

  span = graph.subtract(model.until, model.from);
  direction = graph.apply(Op::select, below(span, 0), number(-1), number(1));
  transient = graph.apply(Op::max, model.transient, number(0));
  status = number(kernels::running);

  if (model.step && model.flow.elapsed) {
    step = graph.multiply(direction, magnitude(*model.step));
  } else if (model.step) {
    const Expr ratio = graph.multiply(magnitude(graph.divide(span, *model.step)), number(1 - 1e-12));
    const Expr count = graph.apply(Op::max, graph.apply(Op::ceil, ratio), number(1));
    step = graph.divide(span, count);
    last_step_low = graph.subtract(count, number(1));
    if (model.precision == Precision::float32) {
      const Expr unit = number(0x1p24);
      last_step_high = graph.multiply(graph.apply(Op::floor, graph.divide(last_step_low, unit)), unit);
      last_step_low = graph.subtract(last_step_low, last_step_high);
    }
  }
  if (model.step) require_usable(*model.step);
  if (model.max_step) {
    max_step = magnitude(*model.max_step);
    require_usable(max_step);
  }
  for (const Recording& recording : model.recordings) {
    if (!recording.crossing && recording.schedule.listed.empty()) require_usable(recording.schedule.every);
  }
  for (const Component& component : model.flow.state)
    require(is_finite(component.initial), kernels::nonfinite);
  for (const Expr time : {span, model.transient}) require(is_finite(time), kernels::nonfinite);
  std::for_each(model.requirements.rbegin(), model.requirements.rend(),
                [&](const Requirement& requirement) { require(requirement.holds, requirement.status); });
}

}  // namespace twinleap
