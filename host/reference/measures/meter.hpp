#pragma once

#include <functional>
#include <map>
#include <memory>

#include "reference/events/switchboard.hpp"

namespace twinleap::reference {

/// The part of an accepted step that counts for the measures.
struct Stretch {
  const Phase &start, &first, &end;  ///< `first` is the step's start, unless the measures began inside it.
  double before, after;              ///< The measured time at `first` and at `end`.
  double growth;                     ///< The factor by which the first tangent vector grew.
  std::span<const Occurrence> occurrences;
  std::vector<const Passage*> turns;  ///< The turning points that the measure needs.
  bool probed = false;                ///< Its slope has changed sign in either sense.
};

/// One column's measure, as docs/measures.md defines it. This base is NaN.
class Meter {
 public:
  Meter(const Model& model, std::size_t column, Symbols& symbols)
      : model_(model),
        measure_(model.measures[column]),
        column_(column),
        symbols_(symbols),
        formulas_(evaluator_of(
            model, {measure_.formula, measure_.integrand, measure_.derivatives[0], measure_.derivatives[1],
                    measure_.angle, measure_.two_sided.value_or(measure_.formula)})) {}
  virtual ~Meter() = default;

  virtual bool waits_for_transient() const { return true; }
  virtual void begin(Kept& /*kept*/, const Phase& /*at*/) {}
  virtual void update(Kept& /*kept*/, const Stretch& /*stretch*/, const Trajectory& /*trajectory*/) {}
  /// Its say in a step by tolerance: above 1, the step is too long.
  virtual double unresolved(const Kept& /*kept*/, const Phase& /*start*/, const Phase& /*end*/,
                            const Trajectory& /*trajectory*/) {
    return 0;
  }
  virtual double value(const Kept& /*kept*/, const Trajectory& /*trajectory*/) { return not_a_number; }

  struct Reading {
    double value, integrand, rate, acceleration, angle, two_sided;
  };
  Reading read(const Phase& phase) {
    const std::span<const double> values = formulas_(symbols_.at(phase));
    return {values[0], values[1], values[2], values[3], values[4], values[5]};
  }

 protected:
  const Model& model_;
  const Measure& measure_;
  std::size_t column_;
  Symbols& symbols_;

 private:
  Evaluator formulas_;
};

using MeterFactory = std::unique_ptr<Meter> (*)(const Model&, std::size_t, Symbols&);
/// By the name in the table of measures.
using MeterFactories = std::map<std::string_view, MeterFactory>;

template <class Kind>
std::unique_ptr<Meter> make_meter(const Model& model, std::size_t column, Symbols& symbols) {
  return std::make_unique<Kind>(model, column, symbols);
}

/// One for each file of this folder.
MeterFactories chaos_meters();
MeterFactories event_meters();
MeterFactories formula_meters();
MeterFactories frequency_meters();
MeterFactories jacobian_meters();
MeterFactories work_meters();

}  // namespace twinleap::reference
