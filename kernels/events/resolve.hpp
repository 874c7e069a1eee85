// Takes an accepted step through its events, one trial at a time, until it can be committed.
#pragma once

#include "kernels/events/recording.hpp"

namespace twinleap::kernels {

template <class X, class Visitor>
TWINLEAP_INLINE void each_event(Visitor visit) {
  int number = 0;
  X::Job::Events::each(
      [&](auto event) { visit(event, typename X::Real(ScalarOf<typename X::Real>(number++))); });
}

template <class X, class Instant>
TWINLEAP_INLINE auto any_event_fires(const X& x, const Instant& end) {
  typename X::Mask fires{};
  X::Job::Events::each([&](auto event) { fires = fires || event.fires(x, end); });
  return fires;
}

template <class Mask>
struct Resolution {
  Mask complete;  ///< The trial is the step's end, and no event is left.
  Mask waiting;   ///< For room in the record buffer. The next trial repeats this one.
};

/// The trial was a probe in these lanes. Where it has found a stop, the step now ends at it.
template <class X, class Tried, class Real>
TWINLEAP_INLINE auto follow_probes(X& x, Tried& trial, typename X::Mask probing, Recorder<Real>& recorder) {
  using Mask = typename X::Mask;
  Search<Real>& search = x.search;
  Real margin(0);
  each_event<X>([&](auto event, Real number) {
    if (any(search.event == number)) assign(search.event == number, margin, event.margin(x, trial.end));
  });
  const Mask found = search.refine(probing, margin);
  Resolution<Mask> result{};
  each_event<X>([&](auto event, Real number) {
    Mask here = found && search.event == number;
    if (!any(here)) return;
    const Mask refused = event.happen(x, trial, here, recorder);
    result.waiting = result.waiting || refused;
    here = here && !refused;
    if constexpr (event.ending != running) {
      assign(here, search.extent, search.fraction);
      assign(here, search.ending, Real(event.ending));
      result.complete = result.complete || here;
    }
    assign(here, search.event, Real(search.retaking));
    assign(here, search.fraction, search.extent);
    assign(here, search.cursor, event.repeats ? number : number + Real(1));
  });
  return result;
}

/// `lanes` have an event in their step, or are in the middle of dealing with one.
template <class X, class Tried, class Real>
TWINLEAP_INLINE auto resolve_events(X& x, Tried& trial, typename X::Mask lanes, Recorder<Real>& recorder) {
  using Mask = typename X::Mask;
  Search<Real>& search = x.search;
  const Mask probing = search.event >= Real(0);
  Resolution<Mask> result{};
  if (any(probing)) result = follow_probes(x, trial, probing, recorder);
  result.complete = result.complete || (lanes && !probing);
  if (!any(result.complete)) return result;
  each_event<X>([&](auto event, Real number) {
    const Mask fires = result.complete && search.cursor <= number && event.fires(x, trial.end);
    if (!any(fires)) return;
    const Real before = event.margin(x, x.now), sign = event.two_sided ? -kernels::sign(before) : Real(1);
    search.begin(fires, sign, before, event.margin(x, trial.end), event.noise(x));
    assign(fires, search.event, number);
    result.complete = result.complete && !fires;
  });
  return result;
}

}  // namespace twinleap::kernels
